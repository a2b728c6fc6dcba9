// 1:
// The address of the field is computed as an integer.
#include <stdint.h>
#include <stddef.h>
typedef void (*fn)(int);
static void walk(int c);
static void idle(int c) { (void)c; }
struct h {
    int k;
    fn f;
};
static struct h o = {0, walk};
static void walk(int c) {
    fn w = idle;
    if (c >= 0) w = *(fn *)((uintptr_t)&o + offsetof(struct h, f));
    w(c);
}
int main(void) {
    walk(0);
    return 0;
}
