// not 0:
// The flag is set under a lock that a wrapper takes, unless it fails.
#include <pthread.h>
#include <unistd.h>
static pthread_mutex_t a = PTHREAD_MUTEX_INITIALIZER;
static int state;
int closed;
static int enter(void) { pthread_mutex_lock(&a); if (closed) { pthread_mutex_unlock(&a); return -1; } return 0; }
static void set(void) { if (enter() < 0) return; state = 1; pthread_mutex_unlock(&a); }
static void *worker(void *p) { set(); return p; }
static void finish(void) {
    pthread_t t;
    pthread_mutex_lock(&a);
    if (state) { pthread_mutex_unlock(&a); return; }
    pthread_create(&t, 0, worker, 0);
    pthread_mutex_unlock(&a);
    usleep(100000);
    pthread_mutex_lock(&a);
    if (state) return; /* keeps a */
    pthread_mutex_unlock(&a);
}
int main(void) { finish(); return 0; }
