// 1: --counter d -- -D_GNU_SOURCE => error@ ...
#include <stdlib.h>
void reach_error(void);
static int d;
static int cmp(const void*a,const void*b,void*u){ d=0; ++*(int*)u; if (d==1) reach_error(); return 0;}
int main(void){ int a[2]={1,2}; qsort_r(a,2,sizeof(int),cmp,&d); }
