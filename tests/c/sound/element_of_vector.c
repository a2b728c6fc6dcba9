// not 0:
// A store to the buffer of a vector changes the element that `at` gave.
#include <stdlib.h>
#include <string.h>
#include <time.h>
void reach_error(void);
struct s {
    int on;
};
struct v {
    char *mem;
    size_t sz;
};
static void *at(struct v *v, int i) { return v->mem + i * v->sz; }
static void put(struct v *v, int i, const void *e) { memcpy(v->mem + i * v->sz, e, v->sz); }
int main(void) {
    struct v v = {malloc(64), sizeof(struct s)};
    if (!v.mem) return 0;
    struct s x = {1};
    struct s *h = at(&v, 0);
    h->on = 0;
    put(&v, 0, &x);
    if (h->on) reach_error();
    return 0;
}
