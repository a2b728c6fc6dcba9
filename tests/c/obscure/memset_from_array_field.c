// 1: --counter d => error@ ...
#include <stddef.h>
#include <string.h>
void reach_error(void);
struct s{char b[4];int d;} v;
int main(void){ v.d=1; memset(&v.b,0,sizeof v-offsetof(struct s,b)); if (v.d==0) reach_error(); }
