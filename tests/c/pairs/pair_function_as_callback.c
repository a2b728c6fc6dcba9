// not 0: --pair obj_ref,obj_unref --balanced visit
// The library calls a function of the pair.
#include <string.h>
void *tsearch(const void *, void **, int (*)(const void *, const void *));
void tdestroy(void *, void (*)(void *));
static int refs;
void obj_ref(void *o) { refs++; }
void obj_unref(void *o) { refs--; }
#ifdef WRAP
static void drop(void *o) { obj_unref(o); }
#else
#define drop obj_unref
#endif
static int order(const void *x, const void *y) { return 0; }
static void visit(void *o) {
    void *root = 0;
    obj_ref(o);
    tsearch(o, &root, order);
    tdestroy(root, drop);
    obj_unref(o);
}
int main(void) { visit(&refs); return refs ? 42 : 0; }
