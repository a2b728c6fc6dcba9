// 1: --counter depth --entry make --entry use
// An entry makes the instance, and its helper gives the start.
#include <stdlib.h>
#include <assert.h>
typedef struct { int depth; int err; } P;
void use(P *p) { p->depth++; assert(p->depth < 10); p->depth--; }
static void init(P *p) { p->depth = 20; }
int make(P **out) { P *p = malloc(sizeof *p); if (!p) return -1; init(p); *out = p; return 0; }
