// 1:
// A setter copies a function to an offset, and neither side of the copy has a type.
#include <stdlib.h>
#include <string.h>
#include <stddef.h>
typedef void (*fn)(int);
static void walk(int c);
static void idle(int c) { (void)c; }
struct h {
    int k;
    fn f;
};
static struct h o = {0, idle};
static void set(void *b, size_t off, const void *v, size_t n) { memcpy((char *)b + off, v, n); }
static void walk(int c) { o.f(c); }
int main(void) {
    fn w = walk;
    set(&o, offsetof(struct h, f), &w, sizeof w);
    walk(0);
    return 0;
}
