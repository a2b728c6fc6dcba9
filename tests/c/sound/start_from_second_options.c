// 1: --counter budget --entry use --range 0..10
// One instance of the options has an initialiser, and the other is zero.
#include <stdlib.h>
#include <assert.h>
typedef struct { int budget; } P;
void use(P *p) { if (p->budget != 1) p->budget--; }
struct options { int steps; };
const struct options standard = {10};
static P *with(const struct options *o) { P *p = malloc(sizeof *p); p->budget = o->steps; return p; }
P *make(int own) { static struct options none; return with(own ? &none : &standard); }
