// not 0:
// `memcpy` fills a struct from the middle of another.
#include <stddef.h>
#include <string.h>
typedef void (*fn)(int);
static void nop(int n) {}
static void run(int n);
static struct ops { fn f; } plain = {nop};
static struct device { int id; fn f; } device = {0, run};
static void call(struct ops *p) { p->f(1); }
static void run(int n) {
    struct ops own;
    call(&plain);
    memcpy(&own, (char *)&device + offsetof(struct device, f), sizeof own);
    call(&own);
}
int main(void) { run(1); }
