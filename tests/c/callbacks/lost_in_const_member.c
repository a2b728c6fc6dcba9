// not 0:
// A `const` member of new memory is set through a pointer.
#include <stdlib.h>
typedef void (*fn)(int);
static void walk(int n);
static void idle(int n) { (void)n; }
struct o { const fn cb; };
static struct o dflt = { idle }, *cur = &dflt;
static void walk(int n) { cur->cb(n + 1); }
int main(void) { cur = malloc(sizeof *cur); fn *slot = (fn *)&cur->cb; *slot = walk; walk(0); return 0; }
