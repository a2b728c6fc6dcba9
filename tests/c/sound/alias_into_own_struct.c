// not 0:
// `m` may point to the local `a`, so the store to `a.next` parts `q` from `m->next`.
void reach_error(void);
typedef struct T { int id; int x; struct T *next; } T;
int main(int c,char**v){ T u={0},w={0},a={0,0,&u},b={0,0,&u}; T *m = c==1 ? &a : &b; T *q = m->next; a.next=&w; q->x=1; m->next->x=2; if (q->x==1) reach_error(); return 0; }
