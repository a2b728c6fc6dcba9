// A helper turns cancelling on again, a `setjmp` is no cleanup handler, and each kind of wait is a
// cancellation point.
// 3: -- -DHELPER
//    reason: may be cancelled
// 3: -- -DSETJMP
//    reason: may be cancelled
// 3: -- -DCLOCKWAIT
//    reason: may be cancelled
#define _GNU_SOURCE
#include <pthread.h>
#include <setjmp.h>
#include <time.h>
#include <unistd.h>
static pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t c = PTHREAD_COND_INITIALIZER;
static jmp_buf on_error;
#ifdef HELPER
static void allow_cancel(void) { pthread_setcancelstate(PTHREAD_CANCEL_ENABLE, 0); }
#endif
static void *worker(void *arg) {
#ifdef HELPER
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, 0);
    allow_cancel();
#elif defined SETJMP
    if (setjmp(on_error)) return 0;
#endif
    pthread_mutex_lock(&m);
#ifdef CLOCKWAIT
    struct timespec until = {2000000000, 0};
    pthread_cond_clockwait(&c, &m, CLOCK_MONOTONIC, &until);
#else
    sleep(1);
#endif
    pthread_mutex_unlock(&m);
    return arg;
}
int main(void) {
    pthread_t t;
    pthread_create(&t, 0, worker, 0);
    usleep(50000);
    pthread_cancel(t);
    pthread_join(t, 0);
    if (pthread_mutex_trylock(&m)) return 42;
    pthread_mutex_unlock(&m);
    return 0;
}
