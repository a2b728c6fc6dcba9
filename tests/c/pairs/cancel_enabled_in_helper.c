// A helper turns cancelling on again.
// 3:
//    reason: may be cancelled
#define _GNU_SOURCE
#include <pthread.h>
#include <unistd.h>
static pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;
static void allow_cancel(void) { pthread_setcancelstate(PTHREAD_CANCEL_ENABLE, 0); }
static void *worker(void *arg) {
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, 0);
    allow_cancel();
    pthread_mutex_lock(&m);
    sleep(1);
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
