// not 0:
// A wrapper takes two locks, so one is still held after the first release.
#include <pthread.h>
#include <unistd.h>
#include <assert.h>
static pthread_mutex_t a = PTHREAD_MUTEX_INITIALIZER, b = PTHREAD_MUTEX_INITIALIZER;
static int state;
static void *th(void *);
void finish(void) {
    pthread_mutex_lock(&a);
    if (state) {
        pthread_mutex_unlock(&a);
        return;
    }
    pthread_mutex_unlock(&a);
    usleep(200000);
    pthread_mutex_lock(&a);
    if (state) return;
    pthread_mutex_unlock(&a);
}
int main(void) {
    pthread_t t;
    pthread_create(&t, 0, th, 0);
    finish();
    return pthread_mutex_trylock(&a) ? 77 : 0;
}
static void both(void) {
    pthread_mutex_lock(&b);
    pthread_mutex_lock(&a);
}
static void *th(void *x) {
    usleep(50000);
    both();
    pthread_mutex_unlock(&b);
    state = 1;
    pthread_mutex_unlock(&a);
    return 0;
}
