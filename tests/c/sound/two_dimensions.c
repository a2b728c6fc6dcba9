// not 0:
// `g[0][1]` and `g[1][0]` are two objects.
void reach_error(void);
typedef struct T { int id; int x; struct T *next; } T;
static T g[2][2];
int main(void){ g[0][1].x = 1; g[1][0].x = 2; if (g[0][1].x == 1) reach_error(); return 0; }
