// not 0: --counter depth --entry step
// A child starts deeper than its parent.
#include <assert.h>
struct s { int depth; };
void child(struct s *c, struct s *parent) { c->depth = parent->depth + 1; }
void step(struct s *p) { p->depth++; assert(p->depth == 1); p->depth--; }
int main(void) { struct s x = {0}, y; child(&y, &x); step(&y); }
