// not 0: --pair get,put
// The null comes from two calls down.
#include <stddef.h>
struct object { int references; };
void get(struct object *p) { p->references++; }
void put(struct object *p) { if (p) p->references--; }
static struct object *check(struct object *p, int fails) { return fails ? NULL : p; }
static struct object *process(struct object *p, int fails) { return check(p, fails); }
void work(struct object *p, int fails) { get(p); put(process(p, fails)); }
int main(int argc, char **argv) {
    struct object x = {0};
    work(&x, argc == 1);
    return x.references ? 42 : 0;
}
