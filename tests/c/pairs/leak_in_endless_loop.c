// 0: => !balanced@worker
// 1: -- -DBUG => balanced@worker
// A worker never returns, and goes into its next round with the lock held.
#include <pthread.h>
int queue_is_empty(void);
pthread_mutex_t lock;

void worker(void) {
    for (;;) {
        pthread_mutex_lock(&lock);
#ifdef BUG
        if (queue_is_empty()) continue;
#endif
        pthread_mutex_unlock(&lock);
    }
}
