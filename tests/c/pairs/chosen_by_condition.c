// 0: => !balanced@transfer
// not 0: -- -DBUG
// A condition may choose to release another lock than the one that was taken.
#include <pthread.h>
struct queue { pthread_mutex_t head, tail; };

void transfer(struct queue *queue, int at_tail) {
    pthread_mutex_lock(&queue->head);
#ifdef BUG
    pthread_mutex_unlock(at_tail ? &queue->tail : &queue->head);
#else
    pthread_mutex_unlock(&queue->head);
#endif
}
