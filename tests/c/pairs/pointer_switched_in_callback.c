// 3:
// A callback of the C library redirects the pointer to the lock.
#define _GNU_SOURCE
#include <pthread.h>
static pthread_mutex_t boot = PTHREAD_MUTEX_INITIALIZER, real = PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP;
static pthread_mutex_t *current = &boot;
static pthread_once_t once = PTHREAD_ONCE_INIT;
static void set_up(void) { current = &real; }
void work(void) {
    pthread_mutex_lock(current);
    pthread_once(&once, set_up);
    pthread_mutex_unlock(current);
}
int main(void) {
    work();
    return 0;
}
