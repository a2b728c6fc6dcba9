// not 0:
// An atomic may change between two reads.
#include <pthread.h>
#include <stdatomic.h>
#include <unistd.h>
static pthread_mutex_t a = PTHREAD_MUTEX_INITIALIZER;
static atomic_int running = 1;
static void *worker(void *p) {
    if (!running) return p;
    while (running) { pthread_mutex_lock(&a); pthread_mutex_unlock(&a); usleep(1000); }
    pthread_mutex_lock(&a);
    if (!p) return p; /* keeps a */
    pthread_mutex_unlock(&a);
    return p;
}
int main(void) { pthread_t t; pthread_create(&t, 0, worker, 0); usleep(50000); running = 0; pthread_join(t, 0); return 0; }
