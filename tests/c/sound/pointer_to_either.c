// not 0:
// `p` may point to `x` or to `y`, so a store to `y` may change `*p`.
void reach_error(void);
static int x,y;
int main(int c,char**v){ int *p=c>1?&x:&y; x++; *p=1; y=2; if (*p==2) reach_error(); return 0; }
