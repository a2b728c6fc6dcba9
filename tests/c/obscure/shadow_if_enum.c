// 1: --counter d => error@ ...
void reach_error(void);
int d;
enum{K=1};
int main(void){ if(sizeof(enum{K=2})) d+=K; d+=K; if (d==3) reach_error(); }
