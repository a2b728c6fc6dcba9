// 1: --counter d => error@ ...
#include <stddef.h>
void reach_error(void);
int d;
struct s{int a[4];};
int main(void){ (void)__builtin_offsetof(struct s,a[d++]); if (d==1) reach_error(); }
