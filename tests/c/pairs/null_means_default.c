// 1: --pair enter,leave
// Null is an argument like any other for both functions of the pair.
#include <stddef.h>
struct context { int depth; };
static struct context usual;
void enter(struct context *c) { (c ? c : &usual)->depth++; }
void leave(struct context *c) { (c ? c : &usual)->depth--; }
int work(int fails) {
    enter(NULL);
    if (fails) return -1;
    leave(NULL);
    return 0;
}
int main(int argc, char **argv) { work(argc == 1); return usual.depth ? 42 : 0; }
