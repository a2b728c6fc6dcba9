// not 0:
// The field may have the zero of `calloc`, and one less than that is huge.
#include <stdlib.h>
struct options { unsigned levels; };
static unsigned depth, max_depth;
static void walk(void) {
    if (depth >= max_depth) return;
    depth++;
    walk();
    depth--;
}
int main(int argc, char **argv) {
    struct options *o = calloc(1, sizeof *o);
    if (!o) return 1;
    if (argc > 9) o->levels = 100;
    max_depth = o->levels - 1;
    walk();
}
