// 0: => !recursion@descend
// 0: -- -DHELPER => !recursion@descend
// 1: -- -DBUG => recursion@descend
// The types bound a limit that is an expression, and a helper's limit is what this call hands it.
#include <stdlib.h>
struct state { unsigned short calls; int spare; };
int more(void);

static void check(int value, int limit) {
    if (value > limit) abort();
}

static void descend(struct state *state, int depth) {
#ifdef HELPER
    check(state->spare, 2000000000);
    check(depth, 200);
#elif defined BUG
    if (depth > 200 - state->spare) return;
#else
    if (depth > 200 - state->calls) return;
#endif
    if (more()) descend(state, depth + 1);
}

void run(struct state *state) { descend(state, 0); }
