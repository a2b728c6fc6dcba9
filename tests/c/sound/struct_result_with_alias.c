// not 0:
// A pointer sees the struct that a call returns into its target.
void reach_error(void);
typedef struct T { int id; int x; struct T *next; } T;
static T mk(void){T t={0}; t.x=3; return t;}
int main(int c,char**v){ T a,b; T *p=&b; if(c==1) p=&a; p->x=1; a=mk(); if (p->x==3) reach_error(); return 0; }
