// 1:
// 0: --pair enter,leave => !balanced@work
//    assumption: skip their lock, or neither does
// A switch turns the lock off in both functions. `--pair` says that they go together all the same.
#include <pthread.h>
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
int is_threaded, done;
static void enter(void) { if (is_threaded) pthread_mutex_lock(&mutex); }
static void leave(void) { if (is_threaded) pthread_mutex_unlock(&mutex); }
void work(void) { enter(); done++; leave(); }
