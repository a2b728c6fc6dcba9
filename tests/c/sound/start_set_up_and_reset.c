// not 0: --counter depth --entry step --range 0..10
// The function that sets the counter up is also called by the entry.
#include <stdlib.h>
struct P { int depth; };
void init(struct P *p, int depth) { p->depth = depth; }
void step(struct P *p, int failed) {
    p->depth++;
    if (p->depth > 10) exit(42);
    if (failed) init(p, 0); else p->depth--;
}
int main(void) { struct P p; init(&p, 20); step(&p, 0); }
