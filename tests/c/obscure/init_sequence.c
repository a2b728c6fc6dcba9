// 1: --counter d => error@ ...
void reach_error(void);
struct s{int d,k;};
int main(void){ int x=0; struct s v={x++,x++}; if (v.d==0) reach_error(); }
