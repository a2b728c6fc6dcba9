// The height of a stack is the guard, and a helper in another file pushes. The report must not say
// that there is no guard.
// 1:
//    cycle: unguarded, passes a test of `count`
struct parser { int count; const char *names[4096]; };
extern int max_depth;
const char *next_name(void);
void push(struct parser *p, const char *name);
static void pop(struct parser *p) { p->count--; }
void element(struct parser *p) {
    if (p->count > max_depth) return;
    push(p, next_name());
    while (next_name()) element(p);
    pop(p);
}
