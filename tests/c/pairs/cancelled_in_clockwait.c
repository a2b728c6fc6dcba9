// Each kind of wait is a cancellation point.
// 3:
//    reason: may be cancelled
#define _GNU_SOURCE
#include <pthread.h>
#include <time.h>
#include <unistd.h>
static pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t c = PTHREAD_COND_INITIALIZER;
static void *worker(void *arg) {
    struct timespec until = {2000000000, 0};
    pthread_mutex_lock(&m);
    pthread_cond_clockwait(&c, &m, CLOCK_MONOTONIC, &until);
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
