// 1: --counter d => error@ ...
void reach_error(void);
int d;
int main(void){ __builtin_classify_type(d++); if (d==0) reach_error(); }
