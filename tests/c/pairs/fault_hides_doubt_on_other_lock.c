// not 0: --only balanced@update
// A fault about one lock does not settle another.
#include <pthread.h>
static pthread_mutex_t a = PTHREAD_MUTEX_INITIALIZER, b = PTHREAD_MUTEX_INITIALIZER;
static pthread_mutex_t other = PTHREAD_MUTEX_INITIALIZER, *current = &a;
static void take(int bad) {
    pthread_mutex_lock(current);
    current = &other;
#ifndef MENDED
    pthread_mutex_lock(&b);
    if (bad) return;
    pthread_mutex_unlock(&b);
#endif
}
static void update(int dirty) { pthread_mutex_lock(current); pthread_mutex_unlock(current); if (dirty) take(0); }
int main(int argc, char **argv) { update(argc); return 0; }
