// 0: => !balanced@update
// 1: -- -DBUG => balanced@update
// A static function that users get as a method returns early with the lock held.
#include <pthread.h>
int failed(void);
struct object { void (*update)(void); };
pthread_mutex_t lock;

static void update(void) {
    pthread_mutex_lock(&lock);
#ifdef BUG
    if (failed()) return;
#endif
    pthread_mutex_unlock(&lock);
}

void init(struct object *object) {
    object->update = update;
}
