// 1: --counter d => error@ ...
void reach_error(void);
enum __attribute__((packed)) e{A,B};
enum e d;
int main(void){ d--; if (d==255) reach_error(); }
