// 1: --counter d => error@ ...
#include <stdlib.h>
void reach_error(void);
static int d;
static int cmp(const void*k,const void*b){ ++*(int*)k; return 0;}
int main(void){ int a[2]={1,2}; bsearch(&d,a,2,sizeof(int),cmp); if (d==1) reach_error(); }
