// 3: -- -DCOPY
// 3: -- -DTAKER
// 3: -- -DPLACE
// not 0: -- -DGETTER
// The lock that is released may be another than the one that was taken.
#include <pthread.h>
static pthread_mutex_t first, second, *current = &first;
struct guard { pthread_mutex_t *lock; } left = { &first }, right = { &second };

#ifdef TAKER
static void take(int turn) {
    pthread_mutex_lock(current);
    if (turn) current = &second;
}
#endif
static pthread_mutex_t *get(int turn) { return turn ? &second : &first; }

void update(pthread_mutex_t **place, int turn) {
#ifdef COPY
    struct guard own = left;
    pthread_mutex_lock(own.lock);
    if (turn) own = right;
    pthread_mutex_unlock(own.lock);
#elif defined TAKER
    take(turn);
    pthread_mutex_unlock(current);
#elif defined PLACE
    pthread_mutex_lock(*place);
    if (turn) *place = &second;
    pthread_mutex_unlock(*place);
#else
    pthread_mutex_lock(get(turn));
    pthread_mutex_unlock(get(0));
#endif
}
