// not 0: --counter depth
// A wrapper of `realloc` finds the old memory in a global.
#include <stdlib.h>
#include <time.h>
void reach_error(void);
struct s {
    int depth;
};
static void *mem;
static void *grow(size_t n) { return realloc(mem, n); }
int main(void) {
    struct s *t = calloc(1, sizeof *t);
    if (!t) return 0;
    t->depth++;
    mem = t;
    t = grow(2 * sizeof *t);
    if (!t) return 0;
    if (t->depth == 1) reach_error();
    return 0;
}
