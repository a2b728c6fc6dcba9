// 0: => !balanced@set_up
// 1: -- -DBUG => balanced@set_up
// Another thread may set the flag between the first test and the taking of the lock.
#include <pthread.h>
static pthread_mutex_t lock;
static int is_ready;

void set_up(void) {
    if (is_ready) return;
    pthread_mutex_lock(&lock);
#ifdef BUG
    if (is_ready) return;
#endif
    is_ready = 1;
    pthread_mutex_unlock(&lock);
}
