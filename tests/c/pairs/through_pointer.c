// 0: => !balanced@update
// 3: -- -DCHOICE
// 3: --balanced update -- -DONCE
// A function that is called through a pointer, or by the library, releases or takes the lock.
#include <pthread.h>
static pthread_mutex_t lock;
static pthread_once_t once = PTHREAD_ONCE_INIT;

static void commit(void) { pthread_mutex_unlock(&lock); }
static void roll_back(void) {}
static void set_up(void) { pthread_mutex_lock(&lock); }

void update(int is_good) {
#ifdef CHOICE
    void (*end)(void) = is_good ? commit : roll_back;
#else
    void (*end)(void) = commit;
#endif
#ifdef ONCE
    pthread_once(&once, set_up);
#endif
    pthread_mutex_lock(&lock);
    end();
}
