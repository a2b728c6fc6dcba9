// not 0: --counter depth --entry parse --range 0..10
// Each generation is one deeper than the last.
#include <stdio.h>
#include <stdlib.h>
struct parser { int depth; };
void parse(struct parser *p) { p->depth++; printf("%d\n", p->depth); p->depth--; }
struct parser *child(const struct parser *parent) {
    struct parser *c = malloc(sizeof *c);
    if (!c) abort();
    c->depth = parent ? parent->depth : 0;
    c->depth++;
    return c;
}
