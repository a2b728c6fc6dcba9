// 0: => !balanced@update
// 3: -- -DGLOBAL
// 3: -- -DLOCAL
// The pointer that names a lock may change between two rounds, but not while the lock is held.
#include <pthread.h>
int more(void);
static pthread_mutex_t first, second, *current = &first;

static void flip(void) { current = &second; }
static void pick(pthread_mutex_t **place) { *place = &second; }

void update(void) {
    pthread_mutex_t *own = &first;
    while (more()) {
        pthread_mutex_lock(current);
        pthread_mutex_lock(own);
#ifdef GLOBAL
        if (more()) flip();
#elif defined LOCAL
        if (more()) pick(&own);
#endif
        pthread_mutex_unlock(own);
        pthread_mutex_unlock(current);
        flip();
        pick(&own);
    }
}
