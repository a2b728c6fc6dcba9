// 0: => !recursion@descend
// 1: -- -DBUG => recursion@descend
// A thread is handed an instance whose counter starts far below zero.
#include <pthread.h>
struct walk { int depth; };

static void descend(struct walk *w) {
    if (w->depth > 9) return;
    w->depth++;
    descend(w);
    w->depth--;
}

static void *worker(void *argument) {
    descend(argument);
    return 0;
}

int main(void) {
#ifdef BUG
    struct walk w = { -5000000 };
#else
    struct walk w = { 0 };
#endif
    pthread_t thread;
    pthread_create(&thread, 0, worker, &w);
    pthread_join(thread, 0);
}
