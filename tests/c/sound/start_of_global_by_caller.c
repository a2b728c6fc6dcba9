// 1: --counter depth --entry parse --range 0..10
// A caller of the entry sets the global first.
#include <stdio.h>
static int depth;
void parse(void) { depth++; printf("%d\n", depth); depth--; }
int main(void) { depth = 20; parse(); }
