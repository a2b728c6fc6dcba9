// not 0:
// The caller releases another lock next, so `push` is not meant to keep its own.
#include <errno.h>
#include <pthread.h>
#include <stdio.h>
struct queue { pthread_mutex_t lock; int sum; };
static struct queue in, out;
static int push(struct queue *q, int v) {
    pthread_mutex_lock(&q->lock);
    if (v < 0) return EINVAL;
    q->sum += v;
    pthread_mutex_unlock(&q->lock);
    return 0;
}
int move(int v) {
    pthread_mutex_lock(&in.lock);
    int r = push(&out, v);
    pthread_mutex_unlock(&in.lock);
    return r;
}
int main(int argc, char **argv) {
    int r = move(argc - 2);
    printf("held: %d\n", out.lock.__data.__lock);
    return r;
}
