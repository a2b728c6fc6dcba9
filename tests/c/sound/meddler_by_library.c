// 0: --counter depth --entry parse --range 0..10
//    warning: is also changed by
// A public function has the library set the counter.
#include <stdio.h>
static int depth;
void parse(void) { depth++; printf("%d\n", depth); depth--; }
int load(const char *text) { return sscanf(text, "%d", &depth); }
