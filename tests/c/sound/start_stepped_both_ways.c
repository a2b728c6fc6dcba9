// 1: --counter budget --entry use --range 0..10
// Steps on different branches do not cancel.
#include <stdlib.h>
#include <assert.h>
typedef struct { int budget; } P;
void use(P *p) { if (p->budget > 0) p->budget--; }
P *make(int big) { P *p = malloc(sizeof *p); p->budget = 10; if (big) p->budget += 5; else p->budget -= 5; return p; }
