// 0: => !recursion@descend
// 1: -- -DEQUAL => recursion@descend
// 1: -- -DEQUAL -DTWO_ROUTES => recursion@descend
// A route tests for equality with a limit that may lie below the first level.
int more(void);

static void descend(unsigned long level, unsigned long limit) {
#ifdef TWO_ROUTES
    if (more() && level < limit) descend(level + 1, limit);
#endif
#ifdef EQUAL
    if (level == limit) return;
#else
    if (level >= limit) return;
#endif
    descend(level + 1, limit);
}

void run(int limit) {
    descend(5, limit);
}
