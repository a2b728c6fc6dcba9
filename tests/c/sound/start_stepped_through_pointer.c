// not 0: --counter depth --entry parse --range 0..10
// The maker steps the field through a pointer.
#include <stdio.h>
#include <stdlib.h>
struct parser { int depth; };
void parse(struct parser *p) { p->depth++; printf("%d\n", p->depth); p->depth--; }
struct parser *make(void) {
    struct parser *p = calloc(1, sizeof *p);
    if (!p) abort();
    int *level = &p->depth;
    *level += 20;
    return p;
}
