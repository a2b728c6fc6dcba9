// 0: => !balanced@update
// not 0: -- -DBUG
// `take` locks another mutex than its argument, which is the one that `update` releases.
#include <pthread.h>
pthread_mutex_t table_lock, global_lock;

static void take(pthread_mutex_t *lock) {
#ifdef BUG
    lock = &global_lock;
#endif
    pthread_mutex_lock(lock);
}

void update(void) {
    take(&table_lock);
    pthread_mutex_unlock(&table_lock);
}
