// 0: --balanced update
// 1: --balanced update -- -DBUG
// A helper takes one recursive lock through both of its parameters, and the caller releases it once.
#include <pthread.h>
pthread_mutex_t lock;

static void lock_both(pthread_mutex_t *first, pthread_mutex_t *second) {
    pthread_mutex_lock(first);
    pthread_mutex_lock(second);
}

void update(void) {
    lock_both(&lock, &lock);
    pthread_mutex_unlock(&lock);
#ifndef BUG
    pthread_mutex_unlock(&lock);
#endif
}
