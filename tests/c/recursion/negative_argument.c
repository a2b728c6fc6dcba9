// 0: => !recursion@descend
// 1: -- -DBUG => recursion@descend
// A caller in the files starts a public recursion far below zero.
void descend(int depth) {
    if (depth > 9) return;
    descend(depth + 1);
}

void run(void) {
#ifdef BUG
    int allowance = 1000000;
    descend(-allowance);
#else
    descend(0);
#endif
}
