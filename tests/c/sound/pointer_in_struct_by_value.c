// not 0:
// The callee moves the pointer in its own copy of the iterator.
void reach_error(void);
typedef struct T { int id; int x; struct T *next; } T;
typedef struct { T *cur; } It;
static void mark(It it){ it.cur = it.cur->next; it.cur->x = 2; }
int main(void){ T b = {0}, a = {0,0,&b}; It it = {&a}; it.cur->x = 1; mark(it); if (it.cur->x == 1) reach_error(); return 0; }
