// 0: --counter depth --entry parse --range 0..10
//    warning: is also changed by
// A public function steps the counter in some element.
#include <stdio.h>
struct parser { int depth; };
void parse(struct parser *p) { p->depth++; printf("%d\n", p->depth); p->depth--; }
static struct parser pool[4];
struct parser *get(int handle) { return &pool[handle]; }
void enter(int handle) { pool[handle].depth++; }
