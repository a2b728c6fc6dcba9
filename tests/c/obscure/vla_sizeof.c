// 1: --counter d => error@ ...
void reach_error(void);
int d;
int main(void){ int a[2][d+1]; (void)sizeof(a[d++]); if (d==1) reach_error(); }
