// 1: --counter d => error@ ...
void reach_error(void);
static int d;
static int *gp=&d;
int main(void){ __auto_type q=__atomic_load_n(&gp,0); d=0; (*q)++; if (d==1) reach_error(); }
