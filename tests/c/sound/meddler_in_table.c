// 0: --counter depth --entry parse --range 0..10
//    warning: is also changed by
// A function in a table steps the counter.
#include <stdio.h>
static int depth;
void parse(void) { depth++; printf("%d\n", depth); depth--; }
static void indent(void) { depth += 20; }
const struct command { const char *name; void (*run)(void); } commands[] = {{"indent", indent}};
