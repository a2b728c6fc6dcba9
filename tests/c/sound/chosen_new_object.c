// not 0:
// The objects came from `calloc`, but they have been written since.
#include <stdlib.h>
void reach_error(void);
typedef struct T { int id; int x; struct T *next; } T;
int main(int c,char**v){ T *a = calloc(1,sizeof *a), *b = calloc(1,sizeof *b); if(!a||!b) return 1; a->x = 1; b->x = 2; T *n = c > 1 ? a : b; if (n->x == 2) reach_error(); return 0; }
