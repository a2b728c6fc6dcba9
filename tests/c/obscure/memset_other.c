// 1: --counter d => error@ ...
#include <string.h>
void reach_error(void);
struct w{int n;};
int d=1;
int main(void){ struct w*p=(struct w*)&d; memset(p,0,sizeof *p); if (d==0) reach_error(); }
