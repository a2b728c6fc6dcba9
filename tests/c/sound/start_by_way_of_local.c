// not 0: --counter depth --entry step --entry make --range 0..30
// A constructor gives the counter one of two values by way of a local.
#include <stdio.h>
#include <stdlib.h>
struct p { int depth; };
struct p *make(int nested) {
    struct p *p = malloc(sizeof *p);
    int d = nested ? 30 : 1;
    p->depth = d;
    return p;
}
void step(struct p *p) {
    p->depth++;
    printf("depth: %d\n", p->depth);
    p->depth--;
}
