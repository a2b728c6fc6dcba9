// 0: => !recursion@descend
// 1: -- -DCONVERTED => recursion@descend
// 1: -- -DLOWERED => recursion@descend
// 1: -- -DFROM_TABLE => recursion@descend
// A limit bounds nothing if a conversion, a step below zero or a table makes it huge.
#include <stddef.h>
int more(void);

#ifdef LOWERED
static void descend(unsigned depth, unsigned max) {
    if (depth <= max && more()) descend(depth + 1, max - 2);
}
#else
static void descend(size_t depth, int max) {
    if (depth <= max && more()) descend(depth + 1, max);
}
#endif

void parse(int is_trusted) {
#if defined CONVERTED
    descend(0, is_trusted ? -1 : 9);
#elif defined FROM_TABLE
    static const int limits[] = {9, 100000000};
    descend(0, limits[is_trusted & 1]);
#else
    descend(0, is_trusted ? 99 : 9);
#endif
}
