// not 0:
// Another thread sets the flag while a helper has dropped the lock.
#include <pthread.h>
#include <unistd.h>
static pthread_mutex_t a = PTHREAD_MUTEX_INITIALIZER;
static int state;
static void set(void) { pthread_mutex_lock(&a); state = 1; pthread_mutex_unlock(&a); }
static void *worker(void *p) { set(); return p; }
static void nap(void) { pthread_mutex_unlock(&a); usleep(100000); pthread_mutex_lock(&a); }
static void finish(void) {
    pthread_t t;
    pthread_mutex_lock(&a);
    if (state) { pthread_mutex_unlock(&a); return; }
    pthread_create(&t, 0, worker, 0);
    nap();
    if (state) return; /* keeps a */
    pthread_mutex_unlock(&a);
}
int main(void) { finish(); return 0; }
