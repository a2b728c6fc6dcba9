// 0: => !balanced@step
// 1: -- -DBUG => balanced@step
// An error code keeps the lock. A caller that released it earlier does not make that a wrapper.
#include <errno.h>
#include <pthread.h>
pthread_mutex_t lock;

static int step(int is_bad) {
    pthread_mutex_lock(&lock);
#ifdef BUG
    if (is_bad) return EINVAL;
#endif
    pthread_mutex_unlock(&lock);
    return 0;
}

int run(int is_bad) {
    pthread_mutex_lock(&lock);
    pthread_mutex_unlock(&lock);
    return step(is_bad) < 0;
}
