// not 0: --counter budget --entry use --range 0..10
// The entry and the maker share the function that sets a child up.
#include <stdlib.h>
#include <assert.h>
typedef struct { int budget; } P;
static void init(P *p, P *up) { p->budget = up ? up->budget + 5 : 10; }
void use(P *p) { if (p->budget > 0) p->budget--; if (p->budget == 0) { P s; init(&s, p); } }
P *make(P *up) { P *p = malloc(sizeof *p); init(p, up); return p; }
