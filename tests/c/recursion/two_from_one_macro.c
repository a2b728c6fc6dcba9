// 0: => !recursion@small !recursion@large
// Two recursions stand at one place, and each has its own bound.
#define WALKERS(A, B) \
    static void A(int depth) { if (depth > 10) return; A(depth + 1); } \
    static void B(int depth) { if (depth > 400000) return; B(depth + 1); }
WALKERS(small, large)
int main(void) { small(0); large(0); }
