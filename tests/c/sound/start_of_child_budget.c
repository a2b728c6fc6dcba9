// not 0: --counter budget --entry use --range 0..10
// A child gets one less than its parent, by way of a local.
#include <stdlib.h>
struct parser { int budget; };
static int seen;
struct parser *make(void) {
  struct parser *p = malloc(sizeof *p);
  p->budget = 10;
  return p;
}
struct parser *child(struct parser *parent) {
  struct parser *p = malloc(sizeof *p);
  int left = parent->budget;
  p->budget = left - 1;
  return p;
}
void use(struct parser *p) { p->budget--; seen = p->budget; p->budget++; }
