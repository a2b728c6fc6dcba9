// not 0:
// A function behind a pointer fills the memory of `calloc`.
#include <stdlib.h>
#include <time.h>
void reach_error(void);
struct s {
    int on;
};
static void cp(void *a, const void *b, size_t n) {
    char *d = a;
    const char *s = b;
    while (n--) *d++ = *s++;
}
static void (*copy)(void *, const void *, size_t) = cp;
static void *clone(const void *s, size_t n) {
    void *p = calloc(1, n);
    if (p) copy(p, s, n);
    return p;
}
int main(void) {
    struct s a = {1};
    struct s *p = clone(&a, sizeof a);
    if (p && p->on) reach_error();
    return 0;
}
