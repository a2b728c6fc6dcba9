// not 0: --counter depth --entry step
// An initialiser leaves the counter at 0.
#include <assert.h>
struct s { int depth, max; };
void nested(struct s *p) { p->depth = 5; }
void step(struct s *p) { assert(p->depth > 0); p->depth++; p->depth--; }
int main(void) { struct s x = {.max = 3}; step(&x); }
