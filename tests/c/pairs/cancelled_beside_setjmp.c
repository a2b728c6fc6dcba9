// A `setjmp` is no cleanup handler.
// 3:
//    reason: may be cancelled
#define _GNU_SOURCE
#include <pthread.h>
#include <setjmp.h>
#include <unistd.h>
static pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;
static jmp_buf on_error;
static void *worker(void *arg) {
    if (setjmp(on_error)) return 0;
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
