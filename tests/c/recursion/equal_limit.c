// 0: => !recursion@descend
// 1: -- -DSTARTS_ABOVE => recursion@descend
// 1: -- -DLOWERED => recursion@descend
// The guard tests for equality, and the counter starts above the limit or the limit drops past it.
struct walk { unsigned long depth, limit; };

static void descend(struct walk *w) {
#if defined STARTS_ABOVE || defined LOWERED
    if (w->depth == w->limit) return;
#else
    if (w->depth >= w->limit) return;
#endif
    w->depth++;
#ifdef LOWERED
    w->limit--;
#endif
    descend(w);
    w->depth--;
}

void run(struct walk *w) {
#ifdef STARTS_ABOVE
    w->depth = 7;
    w->limit = 3;
#endif
    descend(w);
}
