// not 0: --counter depth --entry make --entry use
// One entry makes the instance that the other is handed.
#include <stdlib.h>
void reach_error(void);
struct S { int depth; };
struct S *make(void) { struct S *s = calloc(1, sizeof *s); if (!s) abort(); s->depth++; return s; }
void use(struct S *s) { if (s->depth == 1) reach_error(); }
#ifdef DRIVER
int main(void) { use(make()); return 0; }
#endif
