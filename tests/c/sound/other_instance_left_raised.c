// 1: --counter depth --balanced enter -- -DELEMENT => balanced@enter ...
// 1: --counter depth --balanced enter -- -DPARENT => balanced@enter ...
// `enter` leaves one instance at 0, and the counter of another one raised.
struct scope { int depth; struct scope *parent; };

#ifdef ELEMENT
static struct scope scopes[4];

void enter(int index) {
    scopes[index].depth++;
    scopes[0].depth = 0;
}
#elif defined PARENT
static void open_scope(struct scope *scope) {
    scope->parent->depth++;
    scope->depth = 0;
}

void enter(void) {
    static struct scope outer, inner;
    inner.parent = &outer;
    open_scope(&inner);
}
#endif
