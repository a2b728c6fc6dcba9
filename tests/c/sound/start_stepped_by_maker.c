// not 0: --counter budget --entry use --range 0..10
// The function that sets the budget up may add to it.
#include <stdlib.h>
struct parser { int budget; };
static int seen;
struct parser *make(int extra) {
  struct parser *p = malloc(sizeof *p);
  p->budget = 10;
  if (extra) p->budget += 5;
  return p;
}
void use(struct parser *p) { p->budget--; seen = p->budget; p->budget++; }
