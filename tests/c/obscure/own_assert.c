// 1: --counter d => error@ ...
void reach_error(void);
int d;
void assert(int c){ d++; }
int main(void){ assert(1); if (d==1) reach_error(); }
