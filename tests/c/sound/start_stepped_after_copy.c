// 1: --counter budget --entry use --range 0..10
// The set-up copies a default and may add to it.
#include <assert.h>
typedef struct { int budget; } P;
void use(P *p) { if (p->budget > 0) p->budget--; }
static int standard = 10;
void init(P *p, int big) { p->budget = standard; if (big) p->budget += 5; }
