// Another thread sets the flag under the lock, two calls down.
// 1: => balanced@finish
#define _GNU_SOURCE
#include <pthread.h>
#include <unistd.h>
static pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;
static int state;
static void set_state(int to) { state = to; }
static void cancel_locked(void) { set_state(1); }
static void *worker(void *arg) {
    usleep(30000);
    pthread_mutex_lock(&m);
    cancel_locked();
    pthread_mutex_unlock(&m);
    return arg;
}
static void finish(void) {
    pthread_mutex_lock(&m);
    if (state) { pthread_mutex_unlock(&m); return; }
    pthread_mutex_unlock(&m);
    usleep(100000);
    pthread_mutex_lock(&m);
    if (state) return;
    pthread_mutex_unlock(&m);
}
int main(void) {
    pthread_t t;
    pthread_create(&t, 0, worker, 0);
    finish();
    if (pthread_mutex_trylock(&m)) return 42;
    pthread_mutex_unlock(&m);
    return 0;
}
