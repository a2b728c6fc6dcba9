// 1: --counter d => error@ ...
void reach_error(void);
static int d;
void g(int *x) { d++; }
union u {
    void (*a)(int *);
    void (*b)(void *);
};
int main(void) {
    union u x;
    x.a = g;
    x.b(0);
    if (d == 1) reach_error();
}
