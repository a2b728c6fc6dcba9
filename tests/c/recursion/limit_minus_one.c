// 0: => !recursion@descend
// 1: -- -DBUG => recursion@descend
// A limit of -1 becomes SIZE_MAX, so the guard never fires.
#include <stddef.h>

static void descend(size_t depth, size_t limit) {
    if (depth > limit) return;
    descend(depth + 1, limit);
}

void parse(int is_strict) {
#ifdef BUG
    descend(0, is_strict ? 10 : -1);
#else
    descend(0, is_strict ? 10 : 100);
#endif
}
