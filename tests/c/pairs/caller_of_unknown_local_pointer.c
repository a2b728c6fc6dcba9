// not 0: --only balanced@update
// The local pointer of an undecided callee may lead to the lock of its caller.
#include <pthread.h>
static pthread_mutex_t a = PTHREAD_MUTEX_INITIALIZER, b = PTHREAD_MUTEX_INITIALIZER;
static void lock_last(int both) {
    pthread_mutex_t *m = both ? &b : &a;
    pthread_mutex_lock(m);
    if (both) { m = &a; pthread_mutex_lock(m); pthread_mutex_unlock(&b); }
}
static void update(int dirty) { pthread_mutex_lock(&a); pthread_mutex_unlock(&a); if (dirty) lock_last(0); }
int main(int argc, char **argv) { update(argc); return 0; }
