// 0: --balanced update
// not 0: --balanced update -- -DCHOSEN
// 1: --balanced update -- -DTWO_GLOBALS => balanced@update
// 1: --balanced update -- -DEMBEDDED => balanced@update
// `update` releases the wrong one of two locks of one type.
#include <pthread.h>
struct gate { pthread_mutex_t lock; } left, right;
struct table { struct gate readers, writers; };

static void enter(struct gate *gate) { pthread_mutex_lock(&gate->lock); }
static void leave(struct gate *gate) { pthread_mutex_unlock(&gate->lock); }

void update(struct table *table, int is_left) {
#ifdef CHOSEN
    static pthread_mutex_t first, second;
    pthread_mutex_lock(is_left ? &first : &second);
    pthread_mutex_unlock(is_left ? &second : &first);
#elif defined TWO_GLOBALS
    enter(&left);
    leave(&right);
#elif defined EMBEDDED
    enter(&table->readers);
    leave(&table->writers);
#else
    enter(&table->readers);
    leave(&table->readers);
#endif
}
