// 0: --counter depth --max-stack 100 --entry parse
// 1: --counter depth --max-stack 100 --entry parse -- -DBUG => stack@descend ...
// Clearing the other member of the union, through a pointer, resets the counter.
#include <string.h>
struct nesting { int depth; };
struct number { long value; };
union state { struct nesting nesting; struct number number; };

#ifdef BUG
static void clear(struct number *number) {
    memset(number, 0, sizeof *number);
}
#endif

static void descend(union state *state) {
    if (state->nesting.depth > 9) return;
    state->nesting.depth++;
#ifdef BUG
    clear(&state->number);
#endif
    descend(state);
}

void parse(union state *state) {
    descend(state);
}
