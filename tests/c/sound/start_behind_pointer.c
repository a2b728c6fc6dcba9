// 1: --counter depth --entry use --range 0..10
// The integer behind the pointer has an initialiser.
#include <assert.h>
static int base = 20;
void use(int *depth) { ++*depth; --*depth; }
void a(void) { use(&base); }
