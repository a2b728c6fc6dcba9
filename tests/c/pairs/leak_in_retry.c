// 0: => !balanced@attempt
// 1: -- -DBUG => balanced@attempt
// A function that tries again keeps its lock. The fault is its own, though it is also its callee.
#include <pthread.h>
int is_busy(void);
pthread_mutex_t lock;

int attempt(int is_first) {
    pthread_mutex_lock(&lock);
    if (is_first && is_busy()) {
#ifndef BUG
        pthread_mutex_unlock(&lock);
#endif
        return attempt(0);
    }
    pthread_mutex_unlock(&lock);
    return 0;
}
