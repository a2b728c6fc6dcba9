// 1: --pair get,put
// The second function of the pair may be handed null.
#include <stddef.h>
struct object { int refs; };
static void get(struct object *p) { p->refs++; }
static void put(struct object *p) { if (p) p->refs--; }
static void work(struct object *p, int n) {
    struct object *done = NULL;
    get(p);
    if (n) done = p;
    put(done);
}
int main(int argc, char **argv) {
    struct object o = {0};
    work(&o, argc - 1);
    return o.refs ? 42 : 0;
}
