// not 0: --counter depth --entry step
// The counter is loaded with the whole of its struct.
#include <assert.h>
#include <string.h>
struct s { int depth; };
void load(struct s *p, const char *bytes) { memcpy(p, bytes, sizeof *p); }
void step(struct s *p) { p->depth++; assert(p->depth == 1); p->depth--; }
int main(void) { struct s x; load(&x, "abcd"); step(&x); }
