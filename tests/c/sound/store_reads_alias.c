// The target and the source of a store may be one object.
// 1: => balanced@flip ...
#include <pthread.h>
struct buf { int side; };
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

static void flip(struct buf *to, struct buf *from) {
    pthread_mutex_lock(&lock);
    to->side = !from->side;
    if (to->side && from->side) return; /* keeps the lock */
    pthread_mutex_unlock(&lock);
}

int main(void) {
    struct buf b = {0};
    flip(&b, &b);
    if (pthread_mutex_trylock(&lock)) return 42; /* still held */
    pthread_mutex_unlock(&lock);
    return 0;
}
