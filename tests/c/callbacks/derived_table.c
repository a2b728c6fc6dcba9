// 1:
// A derived object has a longer table than the base that it is used as.
struct V {
    void (*a)(void);
};
struct W {
    void (*a)(void), (*b)(void);
};
struct O {
    struct V *v;
};
struct P {
    struct W *v;
    int x;
};
static void n(void) {}
static struct V v = {n};
static struct O o = {&v}, *cur = &o;
static void f(void) { cur->v->a(); }
int main() {
    static struct W w = {f, f};
    static struct P p = {&w};
    cur = (struct O *)&p;
    f();
}
