// 0: => !balanced@take !balanced@give !balanced@update
// 1: -- -DBUG => balanced@update
// Wrappers that do nothing where there is no lock are no fault, and their callers are still checked.
#include <pthread.h>
int work(void);
struct mutex { pthread_mutex_t inner; };

void take(struct mutex *mutex) {
    if (mutex == NULL) return;
    pthread_mutex_lock(&mutex->inner);
}

void give(struct mutex *mutex) {
    if (mutex != NULL) pthread_mutex_unlock(&mutex->inner);
}

void update(struct mutex *mutex) {
    take(mutex);
#ifdef BUG
    if (work() != 0) return;
#endif
    give(mutex);
}
