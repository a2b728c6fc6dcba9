// 1: --counter d => error@ ...
void reach_error(void);
extern int w __attribute__((weak));
int d;
int main(void){ d++; if (!&w) reach_error(); }
