// To follow `prev->next` says nothing about the node after it.
// 1: => balanced@drop_after ...
#include <pthread.h>
struct node { struct node *next; };
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct node *tail;

static void drop_after(struct node *prev) {
    pthread_mutex_lock(&lock);
    prev->next = prev->next->next;
    if (!prev->next) { tail = prev; return; } /* keeps the lock */
    pthread_mutex_unlock(&lock);
}

int main(void) {
    struct node last = {0}, first = {&last};
    drop_after(&first);
    if (pthread_mutex_trylock(&lock)) return 42; /* still held */
    pthread_mutex_unlock(&lock);
    return 0;
}
