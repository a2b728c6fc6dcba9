// 1: --counter depth --entry work => assert@ ...
// `pthread_exit` runs the handler of `pthread_cleanup_push`, which finds the counter raised.
#include <assert.h>
#include <pthread.h>
static int depth;

static void check(void *data) { assert(depth == 0); }

void work(void) {
    pthread_cleanup_push(check, 0);
    depth++;
    pthread_exit(0);
    pthread_cleanup_pop(0);
}
