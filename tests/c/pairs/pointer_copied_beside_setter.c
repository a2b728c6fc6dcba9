// 3:
// The one store by name does not say where the field leads in each instance.
#include <pthread.h>
static pthread_mutex_t a = PTHREAD_MUTEX_INITIALIZER;
struct conf { pthread_mutex_t *lock; int level; };
void init(struct conf *c) { c->lock = &a; c->level = 0; }
void work(struct conf *c, const struct conf *next) {
    pthread_mutex_lock(c->lock);
    if (next->level) *c = *next;
    pthread_mutex_unlock(c->lock);
}
