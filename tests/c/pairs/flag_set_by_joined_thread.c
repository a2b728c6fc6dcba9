// not 0:
// A thread that is joined has set the flag.
#include <pthread.h>
static pthread_mutex_t a = PTHREAD_MUTEX_INITIALIZER;
static int failed;
static void *worker(void *p) { failed = 1; return p; }
static void finish(void) {
    pthread_t t;
    pthread_mutex_lock(&a);
    failed = 0;
    pthread_create(&t, 0, worker, 0);
    pthread_join(t, 0);
    if (failed) return; /* keeps a */
    pthread_mutex_unlock(&a);
}
int main(void) { finish(); return 0; }
