// not 0:
// The result is stored after the callee has written the same variable.
void reach_error(void);
static int f(int *p){ *p=1; return 2; }
int main(void){ int x=0; x=f(&x); if (x==2) reach_error(); return 0; }
