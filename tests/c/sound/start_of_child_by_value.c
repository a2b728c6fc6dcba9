// not 0: --counter depth --entry parse --range 0..10
// A child is a stepped copy of its parent.
#include <stdio.h>
struct parser { int depth; };
void parse(struct parser *p) { p->depth++; printf("%d\n", p->depth); p->depth--; }
struct parser root(void) { return (struct parser){0}; }
struct parser nested(struct parser p) { p.depth++; return p; }
