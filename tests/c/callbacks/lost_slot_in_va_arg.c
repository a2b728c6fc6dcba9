// 1:
// The address of the field changes its type in `va_arg`.
#include <stdarg.h>
#include <stddef.h>
typedef void (*fn)(int);
static void walk(int c);
static void idle(int c) { (void)c; }
struct h {
    int k;
    fn f;
};
static struct h o = {0, idle};
static void set(int n, ...) {
    va_list a;
    va_start(a, n);
    *va_arg(a, fn *) = walk;
    va_end(a);
}
static void walk(int c) { o.f(c); }
int main(void) {
    set(1, (char *)&o + offsetof(struct h, f));
    walk(0);
    return 0;
}
