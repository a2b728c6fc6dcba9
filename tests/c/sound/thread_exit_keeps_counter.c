// 1: --counter depth --entry run --range 0..1
// Only the thread ends, and the next call finds the counter raised.
#include <threads.h>
static int depth;
int run(void *fails) {
    depth++;
    if (fails) thrd_exit(1);
    depth--;
    return 0;
}
