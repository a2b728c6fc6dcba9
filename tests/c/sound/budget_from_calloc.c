// not 0: --counter left --entry step
// A budget is 0 in an instance that is not set up.
#include <assert.h>
#include <stdlib.h>
struct s { int left; };
void init(struct s *p) { p->left = 5; }
void step(struct s *p) { assert(p->left > 0); p->left--; p->left++; }
int main(void) { step(calloc(1, sizeof(struct s))); }
