// 1: --counter d => error@ ...
void reach_error(void);
struct{int d; int f:1;}s;
int main(void){ s.f=1; if(s.f==-1) s.d++; if (s.d) reach_error(); }
