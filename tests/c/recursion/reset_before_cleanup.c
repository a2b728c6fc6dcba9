// not 0:
// After a reset, the cleanups take the counter below 0, so the next call may go deeper.
int more(void);
struct context { int depth; };
static int enter(struct context *c) { if (c->depth >= 4) return 0; c->depth++; return 1; }
static void leave(struct context **c) { (*c)->depth--; }
static void f(struct context *c) {
    if (more() && enter(c)) { __attribute__((cleanup(leave))) struct context *held = c; f(c); }
    if (more()) c->depth = 0;
}
void entry(struct context *c) { f(c); }
