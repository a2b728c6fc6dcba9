// not 0:
// The braces for the first member do not clear the second.
void reach_error(void);
typedef struct T { int id; int x; struct T *next; } T;
static struct { T in, out; } cfg = { .out = {.x=5}, .in = {.x=1} };
int main(void){ if (cfg.out.x == 5) reach_error(); return 0; }
