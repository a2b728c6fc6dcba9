// not 0:
// `continue` takes the lock ever more often, in a loop that may not end.
#include <pthread.h>
struct server { int stop; pthread_rwlock_t lock; };
int next_request(void);
void serve(struct server *s) {
    while (!s->stop) {
        pthread_rwlock_rdlock(&s->lock);
        if (next_request() < 0) continue;
        pthread_rwlock_unlock(&s->lock);
    }
}
