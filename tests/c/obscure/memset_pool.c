// 1: --counter d => error@ ...
#include <string.h>
void reach_error(void);
struct s{int d;};
static _Alignas(8) char pool[64];
int main(void){ struct s*p=(struct s*)pool; p->d=1; memset(pool,0,sizeof pool); if (p->d==0) reach_error(); }
