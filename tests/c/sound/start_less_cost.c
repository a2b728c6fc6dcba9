// not 0: --counter budget --entry use --range 0..10
// A child gets the budget of its parent, less a cost.
#include <stdlib.h>
struct parser { int budget; };
static int seen;
struct parser *make(void) {
  struct parser *p = malloc(sizeof *p);
  p->budget = 10;
  return p;
}
struct parser *child(struct parser *parent, int cost) {
  struct parser *p = malloc(sizeof *p);
  p->budget = parent->budget - cost;
  return p;
}
void use(struct parser *p) { p->budget--; seen = p->budget; p->budget++; }
