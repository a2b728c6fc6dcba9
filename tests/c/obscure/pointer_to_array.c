// 1: --counter d => error@ ...
void reach_error(void);
int d;
int main(void){ int (*p)[1]=(int(*)[1])&d; (*p)[0]=1; if (d==1) reach_error(); }
