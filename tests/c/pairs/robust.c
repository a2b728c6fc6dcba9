// 3:
// A robust lock is also held after `EOWNERDEAD`, and this path keeps it.
#include <errno.h>
#include <pthread.h>
static pthread_mutex_t lock;

int update(void) {
    int status = pthread_mutex_trylock(&lock);
    if (status == EOWNERDEAD) return pthread_mutex_consistent(&lock);
    if (status) return -1;
    return pthread_mutex_unlock(&lock);
}
