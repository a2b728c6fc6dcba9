// not 0:
// The flag that decides about one lock is guarded by another.
#include <pthread.h>
#include <unistd.h>
static pthread_mutex_t a = PTHREAD_MUTEX_INITIALIZER, b = PTHREAD_MUTEX_INITIALIZER;
static int state;
static void set(void) { pthread_mutex_lock(&b); state = 1; pthread_mutex_unlock(&b); }
static void *worker(void *p) { set(); return p; }
static void finish(void) {
    pthread_t t;
    pthread_mutex_lock(&a);
    pthread_mutex_lock(&b);
    if (state) { pthread_mutex_unlock(&b); pthread_mutex_unlock(&a); return; }
    pthread_create(&t, 0, worker, 0);
    pthread_mutex_unlock(&b);
    usleep(100000);
    pthread_mutex_lock(&b);
    if (state) { pthread_mutex_unlock(&b); return; } /* keeps a */
    pthread_mutex_unlock(&b);
    pthread_mutex_unlock(&a);
}
int main(void) { finish(); return 0; }
