// not 0: --counter depth --balanced f
// A helper changes the counter of a second instance.
#include <assert.h>
struct parser { int kind; unsigned depth; };
static void reset(struct parser *p) { p->depth = 0; }
void f(struct parser *a, struct parser *b) { a->depth++; a->depth--; reset(b); }
