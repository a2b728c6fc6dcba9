// 1: --counter d => error@ ...
#include <string.h>
void reach_error(void);
struct w{int n;};
struct s{int d;} v;
int main(void){ v.d=1; struct w*p=(struct w*)&v; memset(p,0,sizeof *p); if (v.d==0) reach_error(); }
