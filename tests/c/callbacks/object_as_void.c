// 1: => recursion@on_event
// The loop that keeps the callback is handed over again, as a pointer to void.
struct loop;
void add(struct loop *, void (*)(void));
void run(void *);
static void *current;

static void on_event(void) { run(current); }

void start(struct loop *loop) {
    add(loop, on_event);
    current = loop;
    run(current);
}
