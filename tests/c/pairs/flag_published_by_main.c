// not 0:
// `main` sets the flag without a lock, and then says so under one.
#include <pthread.h>
static pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER, q = PTHREAD_MUTEX_INITIALIZER;
static int mode, stage;
static int get(void) { pthread_mutex_lock(&q); int s = stage; pthread_mutex_unlock(&q); return s; }
static void set(int s) { pthread_mutex_lock(&q); stage = s; pthread_mutex_unlock(&q); }
static void *work(void *a) {
    pthread_mutex_lock(&m);
    if (mode) { pthread_mutex_unlock(&m); return 0; }
    set(1);
    while (get() != 2) {}
    if (mode) return 0;
    pthread_mutex_unlock(&m);
    return 0;
}
int main(void) {
    pthread_t t; pthread_create(&t, 0, work, 0);
    while (get() != 1) {}
    mode = 1; set(2); pthread_join(t, 0);
    return 0;
}
