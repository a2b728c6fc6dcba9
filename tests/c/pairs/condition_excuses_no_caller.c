// What `--balanced` allows is a contract, which the caller breaks.
// 1: --balanced 'lookup if result == 0' => balanced@get
#include <pthread.h>
static pthread_mutex_t mu = PTHREAD_MUTEX_INITIALIZER;
static int cached[8];
/* On a miss, it returns -1 and keeps the lock, so that the caller can fill the slot. */
static int lookup(unsigned key) {
    pthread_mutex_lock(&mu);
    if (!cached[key % 8]) return -1;
    pthread_mutex_unlock(&mu);
    return 0;
}
void get(unsigned key, int value) {
    if (lookup(key) < 0) {
        if (value < 0) return;
        cached[key % 8] = value;
        pthread_mutex_unlock(&mu);
    }
}
