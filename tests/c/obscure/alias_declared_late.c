// 1: --counter d => error@ ...
void reach_error(void);
int d;
extern int e;
void f(void) { e++; }
extern int e __attribute__((alias("d")));
int main(void) {
    f();
    if (d == 1) reach_error();
}
