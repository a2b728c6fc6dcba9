// not 0:
// A constructor that also changes its parent sets the counter of the new object.
#include <stdlib.h>
void reach_error(void);
typedef struct T { int id; int x; struct T *next; } T;
static T *mk(T *par){ T *n=malloc(sizeof *n); if(!n) exit(1); n->x=par->x+1; par->x++; return n; }
int main(void){ T a={0,0}; T *p=mk(&a); if(p->x==1) reach_error(); return 0; }
