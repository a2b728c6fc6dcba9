// not 0: --counter budget --entry use --range 0..10
// A helper of the maker adds to the start.
#include <stdlib.h>
#include <assert.h>
typedef struct { int budget; } P;
void use(P *p) { if (p->budget > 0) p->budget--; }
static void grant(P *p) { p->budget += 5; }
P *make(int big) { P *p = malloc(sizeof *p); p->budget = 10; if (big) grant(p); return p; }
