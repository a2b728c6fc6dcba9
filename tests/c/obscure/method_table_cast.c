// 1: --counter d => error@ ...
void reach_error(void);
static int d;
struct a {
    void (*f)(struct a *);
};
struct b {
    void (*f)(struct b *);
};
void g(struct b *x) { d++; }
int main(void) {
    struct b v = {g};
    struct a *p = (struct a *)&v;
    p->f(p);
    if (d == 1) reach_error();
}
