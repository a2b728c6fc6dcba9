// 3: --counter depth --range 0..10
// A thread takes its own instance out of the range.
#include <pthread.h>
#include <stdio.h>
struct parser { int depth; };
static void nest(struct parser *p) {
    if (p->depth >= 100) { printf("%d\n", p->depth); return; }
    p->depth++;
    nest(p);
    p->depth--;
}
static void flat(struct parser *p) { p->depth++; p->depth--; }
static void *worker(void *unused) { struct parser p = {0}; nest(&p); return 0; }
int main(void) {
    pthread_t thread;
    struct parser p = {0};
    flat(&p);
    pthread_create(&thread, 0, worker, 0);
    pthread_join(thread, 0);
}
