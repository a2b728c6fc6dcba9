// not 0:
// The copy and the pointer lead to two locks.
#include <pthread.h>
static pthread_mutex_t a = PTHREAD_MUTEX_INITIALIZER, b = PTHREAD_MUTEX_INITIALIZER;
static pthread_mutex_t *current = &a;
static void swap(pthread_mutex_t *next) {
    pthread_mutex_t *old = current;
    current = next;
    pthread_mutex_lock(old);
    pthread_mutex_unlock(current);
}
int main(void) { pthread_mutex_lock(&b); swap(&b); return 0; }
