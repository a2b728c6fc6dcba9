// 1: --counter budget --entry use --range 0..10
// The allocator clears the memory itself.
#include <stdlib.h>
#include <string.h>
struct parser { int budget; };
static int seen;
struct parser *make(void) {
  struct parser *p = malloc(sizeof *p);
  p->budget = 10;
  return p;
}
static void *zalloc(size_t n) {
  void *p = malloc(n);
  if (p) memset(p, 0, n);
  return p;
}
struct parser *blank(void) { return zalloc(sizeof(struct parser)); }
void use(struct parser *p) { p->budget--; seen = p->budget; p->budget++; }
