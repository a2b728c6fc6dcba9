// not 0: --counter depth --entry step --range 1..10
// One function sets the counter to 5, but `calloc` makes an instance with 0.
#include <pthread.h>
#include <stdlib.h>
#include <assert.h>
static pthread_mutex_t a = PTHREAD_MUTEX_INITIALIZER;
struct p {
    int depth;
};
void nested(struct p *p) { p->depth = 5; }
void step(struct p *p) {
    p->depth++;
    p->depth--;
    if (p->depth < 1) exit(77);
}
int main(void) {
    struct p *p = calloc(1, sizeof *p);
    step(p);
    nested(p);
    step(p);
}
