// 0:
// 1: -- -DBUG => balanced@ ...
// `fail` takes the lock and jumps, so `attempt` returns with it held on one path only.
#include <pthread.h>
#include <setjmp.h>
int failed(void);
pthread_mutex_t lock;
static jmp_buf on_error;

static void fail(void) {
    pthread_mutex_lock(&lock);
#ifndef BUG
    pthread_mutex_unlock(&lock);
#endif
    longjmp(on_error, 1);
}

void attempt(void) {
    if (setjmp(on_error)) return;
    if (failed()) fail();
}
