// 0: => !recursion@descend
// 1: -- -DBUG => recursion@descend
// Each round goes on with a copy of the struct, in which it has raised the limit.
struct walk { int depth, limit; };

static void descend(struct walk *w) {
    if (w->depth > w->limit) return;
    w->depth++;
#ifdef BUG
    struct walk inner = *w;
    inner.limit = inner.depth;
    descend(&inner);
#else
    descend(w);
#endif
}

void run(void) {
    struct walk outer = { 0, 3 };
    descend(&outer);
}
