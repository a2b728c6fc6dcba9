// 0: => !recursion@descend
// 1: -- -DCOMPUTED => recursion@descend
// 1: -- -DTHROUGH_POINTER => recursion@descend
// The files give a limit that is far more than a stack holds.
static int setting;

static void store(int *place) {
    *place = 100000000;
}

#ifdef THROUGH_POINTER
static void descend(int depth) {
    if (depth > setting) return;
    descend(depth + 1);
}
#else
static void descend(int depth, int limit) {
    if (depth > limit) return;
    descend(depth + 1, limit);
}
#endif

int main(void) {
    int side = 1000;
#ifdef THROUGH_POINTER
    store(&setting);
    descend(0);
#elif defined COMPUTED
    descend(0, side * side * 10);
#else
    descend(0, side);
#endif
}
