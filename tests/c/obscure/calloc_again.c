// 1: --counter d => error@ ...
#include <stdlib.h>
void reach_error(void);
struct s {
    int d;
};
void *z(int n) { return calloc(1, n); }
int main(void) {
    struct s *p = z(4);
    p->d++;
    free(p);
    p = z(4);
    if (p->d == 0) reach_error();
}
