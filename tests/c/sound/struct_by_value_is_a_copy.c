// not 0: --counter x
// A callee that also writes another instance still only changes its copy of `a`.
void reach_error(void);
typedef struct T { int id; int x; struct T *next; } T;
static void f(T s, T *o){ s.x = 5; o->x = s.x; }
int main(void){ T a = {0}, b = {0}; f(a,&b); if (a.x == 0) reach_error(); return 0; }
