// 3: --counter depth --range 0..3 --max-stack 6
//    reason: add `--entry worker`
// A thread goes deeper than `main`, and no run starts there.
#include <pthread.h>
#include <stdlib.h>
static void walk(int depth, int n) { if (n) walk(depth + 1, n - 1); else if (depth > 3) exit(42); }
static void *worker(void *p) { walk(0, 50); return p; }
int main(void) { pthread_t t; walk(0, 2); pthread_create(&t, 0, worker, 0); pthread_join(t, 0); return 0; }
