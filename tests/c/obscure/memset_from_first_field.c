// 1: --counter d => error@ ...
#include <string.h>
void reach_error(void);
struct s {
    int k, d;
} v;
void z(void *p, int n) { memset(p, 0, n); }
int main(void) {
    v.d = 1;
    z(&v.k, 8);
    if (v.d == 0) reach_error();
}
