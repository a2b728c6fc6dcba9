// not 0: --counter budget --entry use --range 0..10
// The constructor leaves the zero of `calloc` on one path.
#include <stdlib.h>
#define SEE(n) puts("x")
struct S { int budget; };
struct S *make(int limited) { struct S *s = calloc(1, sizeof *s); if (limited) s->budget = 10; return s; }
void use(struct S *s) { s->budget--; SEE(s->budget); s->budget++; }
