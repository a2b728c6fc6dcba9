// 1: --counter d => error@ ...
void reach_error(void);
int d;
int main(void){ struct{int a;} v={.a=d++,.a=2}; if (d==0) reach_error(); }
