// 1: --counter d => error@ ...
void reach_error(void);
int d;
void f(int a[d++]){}
int main(void){ f(0); if (d==1) reach_error(); }
