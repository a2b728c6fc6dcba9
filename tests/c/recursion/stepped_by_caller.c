// 0: => !recursion@walk
// 1: -- -DSTART => recursion@walk
// 3: -- -DLIMIT
// The caller steps the start far below zero, or counts the limit far up.
int more(void);

static void walk(int depth, int max_depth) {
    if (depth <= max_depth && more()) walk(depth + 1, max_depth);
}

int main(void) {
    int start = 10, limit = 20;
#if defined START
    start -= 2000000;
#elif defined LIMIT
    for (int round = 0; round < 2000000; round++) limit++;
#endif
    walk(start, limit);
}
