// not 0: --counter depth
// One helper passes on the address of the counter and that of another field.
#include <stdlib.h>
void reach_error(void);
struct parser { int kind, depth; };
static int *not_null(int *it) { if (!it) abort(); return it; }
int main(void) {
    struct parser p = {0};
    ++*not_null(&p.depth);
    int *kind = not_null(&p.kind);
    *kind = 0;
    p.kind = 5;
    if (*kind == 5) reach_error();
}
