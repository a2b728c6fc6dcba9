// not 0: --counter depth --entry use --range 0..10
// A child starts deeper than its parent, by way of a local.
#include <stdlib.h>
#define SEE(n) puts("x")
struct S { int depth; };
struct S *child(struct S *p) { struct S *s = calloc(1, sizeof *s); int d = p->depth + 1; s->depth = d; return s; }
void use(struct S *s) { s->depth++; SEE(s->depth); s->depth--; }
