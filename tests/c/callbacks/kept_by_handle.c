// 1:
// A handle keeps a function that the program also calls itself.
typedef void (*handler)(void);
struct watcher { int fd; handler on_event; };
struct loop;
struct loop *loop_new(void);
void loop_add(struct loop *, struct watcher *);
void loop_run(struct loop *);
static struct loop *loop;
static void again(void) { loop_run(loop); }
static struct watcher watcher = {0, again};
int main(void) { loop = loop_new(); loop_add(loop, &watcher); watcher.on_event(); }
