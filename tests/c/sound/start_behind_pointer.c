// 0 or a guess: --counter x
// Which instance lies behind the pointer is a guess, and so is its first value.
void reach_error(void);
typedef struct T { int id; int x; struct T *next; } T;
static T b={0,2}, a={0,1,&b};
int main(void){ if(a.next->x!=2) reach_error(); return 0; }
