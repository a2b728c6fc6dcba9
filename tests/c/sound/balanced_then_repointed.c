// not 0: --counter depth --balanced f
// The object at the end is not the one that was stepped.
#include <assert.h>
#include <stdlib.h>
struct scope { int kind; unsigned depth; };
struct host { struct scope *cur; };
void f(struct host *h) {
    unsigned saved = h->cur->depth;
    h->cur->depth++;
    h->cur = malloc(sizeof *h->cur);
    if (!h->cur) abort();
    h->cur->depth = saved;
}
