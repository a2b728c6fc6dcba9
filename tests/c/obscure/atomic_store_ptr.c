// 1: --counter d => error@ ...
void reach_error(void);
static int d;
static int *gp;
int main(void){ __atomic_store_n(&gp,&d,0); d=0; (*gp)++; if (d==1) reach_error(); }
