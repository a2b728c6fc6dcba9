// 1:
// A function is stored in new memory before that becomes a struct.
#include <stdlib.h>
typedef void (*fn)(int);
static void walk(int c);
static void idle(int c) { (void)c; }
struct e {
    fn f;
    int k;
};
static void *nw(fn f) {
    void *p = calloc(1, 16);
    *(fn *)p = f;
    return p;
}
static struct e E = {idle};
static void walk(int c) {
    struct e *o = nw(walk);
    o->f(c);
}
int main(void) {
    E.f(0);
    walk(0);
    return 0;
}
