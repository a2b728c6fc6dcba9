// 1: --counter d => error@ ...
void reach_error(void);
struct s{int d;} v;
struct w{int a[1];};
int main(void){ ((struct w*)&v)->a[0]=1; if (v.d==1) reach_error(); }
