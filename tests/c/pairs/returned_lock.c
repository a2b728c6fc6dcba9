// 0: => !balanced@try_slot !balanced@update
// 0: -- -DFIELD => !balanced@try_slot !balanced@update
// 1: -- -DBUG => balanced@update !balanced@try_slot
// 1: -- -DFIELD -DBUG => balanced@update !balanced@try_slot
// A wrapper returns the lock that it got, or null; with BUG, its caller keeps the lock on failure.
#include <pthread.h>
#include <stddef.h>
int failed(void);
struct request { pthread_mutex_t *held; };
pthread_mutex_t *locks;

static pthread_mutex_t *try_slot(int i) {
    if (pthread_mutex_trylock(&locks[i]) == 0) return &locks[i];
    return NULL;
}

#ifdef FIELD
void update(struct request *request, int slot) {
    request->held = try_slot(slot);
    if (!request->held) return;
#ifdef BUG
    if (failed()) return;
#endif
    pthread_mutex_unlock(request->held);
}
#else
void update(int slot) {
    pthread_mutex_t *held = try_slot(slot);
    if (!held) return;
#ifdef BUG
    if (failed()) return;
#endif
    pthread_mutex_unlock(held);
}
#endif
