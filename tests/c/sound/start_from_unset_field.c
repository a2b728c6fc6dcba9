// not 0: --counter depth --entry step
// The start is a field that may still be 0.
#include <assert.h>
struct s { int depth; };
struct config { int base; };
void defaults(struct config *c) { c->base = 5; }
void init(struct s *p, struct config *c) { p->depth = c->base; }
void step(struct s *p) { assert(p->depth > 0); p->depth++; p->depth--; }
int main(void) { static struct config c; struct s x; init(&x, &c); step(&x); }
