// 0: => !recursion@descend
// 1: -- -DTWO_STEPS => recursion@descend
// 1: -- -DSTEP_FIRST => recursion@descend
// A test for equality with a variable is a guard only if the counter cannot get past the limit.
int more(void);

static void descend(int n, int m) {
#ifdef STEP_FIRST
    if (n + 1 == m) return;
#else
    if (n == m) return;
#endif
#ifdef TWO_STEPS
    n++;
#endif
    if (more()) descend(n + 1, m);
}

void run(int m) { descend(0, m); }
