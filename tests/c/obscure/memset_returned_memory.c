// 1: --counter d => error@ ...
#include <stdlib.h>
#include <string.h>
void reach_error(void);
struct s {
    int d;
};
void *m;
void *get(void) { return m; }
int main(void) {
    m = malloc(4);
    struct s *p = get();
    p->d = 1;
    memset(m, 0, 4);
    if (p->d == 0) reach_error();
}
