// 1: --counter d => error@ ...
void reach_error(void);
int d,e;
int main(void){ int*p=&__builtin_choose_expr(1,d,e); ++*p; if (d==1) reach_error(); }
