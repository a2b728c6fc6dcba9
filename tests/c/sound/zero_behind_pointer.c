// not 0: --counter x
// The instance behind the pointer has no initialiser, so it starts at 0.
void reach_error(void);
typedef struct T { int id; int x; struct T *next; } T;
static T b, a={0,5,&b};
int main(void){ if(a.next->x==0) reach_error(); a.next->x--; return 0; }
