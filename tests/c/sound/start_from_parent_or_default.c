// not 0: --counter depth --entry step --range 0..10
// The counter starts as its parent's, or else at 20.
#include <stdio.h>
struct p { int depth; };
void init(struct p *p, struct p *up) {
    int d = 20;
    if (up) d = up->depth;
    p->depth = d;
}
void step(struct p *p) {
    if (p->depth == 10) return;
    p->depth++;
    printf("depth: %d\n", p->depth);
    p->depth--;
}
int main(void) { struct p p; init(&p, 0); step(&p); }
