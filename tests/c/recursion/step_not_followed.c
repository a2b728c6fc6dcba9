// The step is an argument, which is not followed. The report must still name the test.
// 1:
//    cycle: unguarded, changes `calls` by an amount
struct machine { unsigned calls; };
int next(void);
void fail(void) __attribute__((noreturn));
static void run(struct machine *m);
static void call(struct machine *m, unsigned step) {
    m->calls += step;
    if ((m->calls & 0xffff) >= 200) fail();
    run(m);
    m->calls -= step;
}
static void run(struct machine *m) {
    while (next()) call(m, next());
}
void start(struct machine *m) { run(m); }
