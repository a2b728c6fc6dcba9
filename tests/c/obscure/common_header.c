// not 0: --counter n
// Two structs begin with the same fields, and one object is seen as both.
#include <assert.h>
#include <stdlib.h>
struct refs { int flags; int n; };
#define HEADER int tag; struct refs refs
struct object { HEADER; };
struct string { HEADER; int length; };
int main(void) {
    struct string *s = malloc(sizeof *s);
    if (!s) return 0;
    s->refs.n = 0;
    ((struct object *)s)->refs.n++;
    assert(s->refs.n == 0);
}
