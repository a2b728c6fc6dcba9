// 0: => !balanced@update
// 1: -- -DEXITS => balanced@update
// 1: -- -DWAITS => balanced@update
// not 0: -- -DGIVES_NULL
// A lock stays held because of what a helper does: it ends the thread, waits, or is given no lock.
#include <pthread.h>
int work(void);
pthread_mutex_t lock;
pthread_cond_t idle;
int is_busy;

static void die(void) { pthread_exit(NULL); }
static void wait_a_while(void) { pthread_cond_wait(&idle, &lock); }

static void give(pthread_mutex_t *mutex) {
    if (mutex) pthread_mutex_unlock(mutex);
}

void update(void) {
    pthread_mutex_lock(&lock);
#if defined EXITS
    if (work()) die();
#elif defined WAITS
    if (is_busy) {
        wait_a_while();
        if (!is_busy) return;
    }
#elif defined GIVES_NULL
    if (work()) return give(NULL);
#endif
    give(&lock);
}
