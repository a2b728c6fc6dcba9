// 0: --balanced update
// 0: --balanced update -- -DCROSSED
//    assumption: two objects of one type are not checked
// 0: --balanced update -- -DONCE
//    assumption: code that is called through a pointer or has no body leaves locks
// `update` releases the wrong one of two locks, or has a callback take one, as the report excludes.
#include <pthread.h>
pthread_mutex_t left, right;

#ifdef ONCE
static pthread_once_t once = PTHREAD_ONCE_INIT;

static void set_up(void) {
    pthread_mutex_lock(&left);
}
#endif

void update(int is_left) {
#ifdef CROSSED
    pthread_mutex_lock(is_left ? &left : &right);
    pthread_mutex_unlock(is_left ? &right : &left);
#elif defined ONCE
    pthread_once(&once, set_up);
#else
    pthread_mutex_lock(&left);
    pthread_mutex_unlock(&left);
#endif
}
