// not 0: --counter budget --entry use --range 0..10
// The options that the start is copied from may be overwritten.
#include <stdlib.h>
#include <string.h>
#include <assert.h>
typedef struct { int budget; } P;
void use(P *p) { if (p->budget > 0) p->budget--; }
struct options { int steps; };
static const int image[1] = {50};
P *make(int load) { struct options o; o.steps = 10; if (load) memcpy(&o, image, sizeof o); P *p = malloc(sizeof *p); p->budget = o.steps; return p; }
