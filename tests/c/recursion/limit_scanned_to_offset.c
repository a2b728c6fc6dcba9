// not 0:
// `sscanf` stores the limit at its offset.
#include <stddef.h>
struct cfg { int flags, max_depth; };
static void walk(struct cfg *c, int depth) { if (depth >= c->max_depth) return; walk(c, depth + 1); }
int main(void) {
    struct cfg c = {0, 5};
    sscanf("10000000", "%d", (int *)((char *)&c + offsetof(struct cfg, max_depth)));
    walk(&c, 0);
}
