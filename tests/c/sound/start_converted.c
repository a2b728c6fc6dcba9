// not 0: --counter budget --entry use --range 0..10
// The start is -1 converted to an unsigned type.
#include <stdlib.h>
#include <assert.h>
typedef struct { unsigned budget; } P;
void use(P *p) { if (p->budget > 0) p->budget--; }
static void set(P *p, int n) { p->budget = n; }
P *make(int big) { P *p = malloc(sizeof *p); if (big) set(p, -1); else set(p, 10); return p; }
