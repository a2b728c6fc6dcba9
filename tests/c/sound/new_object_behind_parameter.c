// not 0:
// `*out` is the new object.
#include <stdlib.h>
void reach_error(void);
typedef struct T { int id; int x; struct T *next; } T;
static void make(T **out){ T *n = calloc(1,sizeof *n); if(!n) return; *out = n; (*out)->x = 5; if (n->x == 5) reach_error(); }
int main(void){ T *p; make(&p); return 0; }
