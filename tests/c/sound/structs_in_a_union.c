// not 0:
// Two structs in a union have one `int` under two names.
void reach_error(void);
typedef struct T { int id; int x; struct T *next; } T;
union U { struct {int k; T t;} a; struct {int k; T u;} b; };
int main(void){ union U u; u.b.u.x=0; T *p=&u.a.t; p->x=1; if (u.b.u.x==1) reach_error(); return 0; }
