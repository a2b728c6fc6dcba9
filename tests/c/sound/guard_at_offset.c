// not 0:
// The pointer to the counter is made from an offset.
#include <stdio.h>
#include <stddef.h>
struct parser { int pos, depth; };
static void block(int *depth, struct parser*p) { if (*depth >= 100) return; ++*depth; int c=getchar(); if (c=='!') p->depth=1; if (c!=EOF) block(depth,p); --*depth; }
int main(void){ static struct parser p; block((int*)((char*)&p+offsetof(struct parser,depth)),&p); }
