// 1: --counter d => error@ ...
void reach_error(void);
struct s{int d;} v;
union u{struct s*s; int*i;};
int main(void){ union u x; x.s=&v; *x.i=1; if (v.d==1) reach_error(); }
