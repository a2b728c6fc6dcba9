// not 0:
// A constructor that also changes its parent does not leave the zeros of `calloc`.
#include <stdlib.h>
void reach_error(void);
typedef struct T { int id; int x; struct T *next; } T;
static T *mk(T *par){ T *n = calloc(1,sizeof *n); if(!n) exit(1); n->x = 1; par->x++; return n; }
int main(void){ T r = {0}; T *p = mk(&r); if (p->x == 1) reach_error(); return 0; }
