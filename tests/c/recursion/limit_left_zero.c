// 0: => !recursion@descend
// 1: -- -DBUG => recursion@descend
// 1: -- -DBUG -DON_HEAP => recursion@descend
// A limit of 0 switches the guard off, and the instance is left zeroed.
#include <stdlib.h>
struct walk { int depth, limit; };

static void descend(struct walk *w) {
    if (w->limit && w->depth >= w->limit) return;
    w->depth++;
    descend(w);
    w->depth--;
}

#ifdef ON_HEAP
void set_limit(struct walk *w, int limit) {
    w->limit = limit;
}
#endif

void run(void) {
#ifdef ON_HEAP
    struct walk *w = calloc(1, sizeof *w);
#elif defined BUG
    static struct walk only;
    struct walk *w = &only;
#else
    struct walk only = { 0, 20 };
    struct walk *w = &only;
#endif
    descend(w);
}
