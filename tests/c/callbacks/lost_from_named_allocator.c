// 1:
// A function with `alloc` in its name may be no allocator.
typedef void (*handler)(void);
static void idle(void) {}
static void again(void);
static void *hooks[2];
static void *allocator_hook(int kind) { return hooks[kind]; }
static void again(void) {
    handler run = (handler)allocator_hook(0);
    if (!run) run = idle;
    run();
}
int main(void) { hooks[0] = (void *)again; again(); }
