// The lock is taken only through a pointer, so nothing can be said of `update`.
// 3: --only balanced@update
#include <pthread.h>
static pthread_mutex_t mutex;
static void take(void) { pthread_mutex_lock(&mutex); }
static void release(void) { pthread_mutex_unlock(&mutex); }
static void run(void (*step)(void)) { step(); }
void update(int is_done) {
    run(take);
    if (is_done) return;
    run(release);
}
