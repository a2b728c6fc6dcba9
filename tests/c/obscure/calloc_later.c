// 1: --counter d => error@ ...
#include <stdlib.h>
void reach_error(void);
struct s{int d;};
int main(void){ struct s*p=calloc(1,4); p->d++; free(p); void*m=calloc(1,4); p=m; if (p->d==0) reach_error(); }
