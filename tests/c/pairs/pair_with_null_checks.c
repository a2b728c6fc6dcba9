// not 0: --pair 'begin if result == 0,end'
// Both functions of the pair test for null, and one keeps its lock on an error.
#include <pthread.h>
#include <stdlib.h>
struct db { pthread_mutex_t m; int closed; };
int begin(struct db *d) {
    if (!d) return -1;
    pthread_mutex_lock(&d->m);
    if (d->closed) return -2;
    return 0;
}
void end(struct db *d) { if (!d) return; pthread_mutex_unlock(&d->m); }
int work(struct db *d) { if (begin(d)) return -1; end(d); return 0; }
int main(void) { static struct db d = {PTHREAD_MUTEX_INITIALIZER, 1}; work(&d); if (pthread_mutex_trylock(&d.m)) exit(77); pthread_mutex_unlock(&d.m); }
