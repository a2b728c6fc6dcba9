// 0: => !balanced@acquire
// 1: -- -DBUG => balanced@acquire
// Another thread changes the flag during the wait, so the early return can be taken.
#include <pthread.h>
pthread_mutex_t lock;
pthread_cond_t idle;
int is_busy;

void acquire(void) {
    pthread_mutex_lock(&lock);
    if (is_busy) {
        pthread_cond_wait(&idle, &lock);
#ifdef BUG
        if (!is_busy) return;
#endif
    }
    pthread_mutex_unlock(&lock);
}
