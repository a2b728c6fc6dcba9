// 1: --counter d => error@ ...
void reach_error(void);
extern int e __attribute__((alias("d")));
static int d;
int main(void){ e++; if (d==1) reach_error(); }
