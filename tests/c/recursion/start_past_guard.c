// 0: => !recursion@descend
// 1: -- -DCONSTRUCTOR => recursion@descend
// 1: -- -DPUBLIC_INSTANCE => recursion@descend
// The files offer their users an instance whose counter is already past the guard.
#include <stdlib.h>
struct walk { int depth; };

static void descend(struct walk *w) {
    if (w->depth == 9) return;
    w->depth++;
    descend(w);
    w->depth--;
}

void run(struct walk *w) {
    descend(w);
}

#ifdef CONSTRUCTOR
struct walk *new_walk(void) {
    struct walk *w = malloc(sizeof *w);
    w->depth = 10;
    return w;
}
#elif defined PUBLIC_INSTANCE
struct walk default_walk = { 10 };
#endif
