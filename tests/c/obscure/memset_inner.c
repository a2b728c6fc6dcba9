// 1: --counter d => error@ ...
#include <string.h>
void reach_error(void);
struct h {
    int k;
};
struct s {
    struct h h;
    int d;
} v;
void z(struct h *p, int n) { memset(p, 0, n); }
int main(void) {
    v.d = 1;
    z(&v.h, sizeof v);
    if (v.d == 0) reach_error();
}
