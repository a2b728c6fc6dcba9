// 3: --counter depth --max-stack 100
// 0: --counter depth --max-stack 100 -- -DOWN=_Thread_local
// A thread that `main` has joined leaves the counter far below zero, unless each has its own.
#include <pthread.h>
#ifndef OWN
#define OWN
#endif
int more(void);
static OWN int depth;

static void *set_up(void *data) {
    depth = -1000;
    return data;
}

static void descend(void) {
    if (depth > 10) return;
    depth++;
    if (more()) descend();
    depth--;
}

int main(void) {
    pthread_t thread;
    pthread_create(&thread, 0, set_up, 0);
    pthread_join(thread, 0);
    descend();
}
