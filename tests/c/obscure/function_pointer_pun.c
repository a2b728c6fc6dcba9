// 1: --counter d => error@ ...
void reach_error(void);
static int d;
void g(int *x) { d++; }
int main(void) {
    void (*f)(void *);
    *(void **)&f = g;
    f(0);
    if (d == 1) reach_error();
}
