// 3: --pair push,pop
// A function of a pair redirects the pointer to a lock.
#define _GNU_SOURCE
#include <pthread.h>
static pthread_mutex_t a = PTHREAD_MUTEX_INITIALIZER, b = PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP;
static pthread_mutex_t *current = &a;
void push(void) { current = &b; }
void pop(void) { current = &a; }
void work(void) {
    pthread_mutex_lock(current);
    push();
    pthread_mutex_unlock(current);
    pop();
}
int main(void) {
    work();
    return 0;
}
