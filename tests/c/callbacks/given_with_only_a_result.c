// 1:
// A function comes with no object, though the call returns one.
typedef void (*handler)(void);
struct timer;
struct timer *add_timer(int delay, handler);
void process_events(void);
static void expired(void) { process_events(); }
int main(void) { struct timer *timer = add_timer(0, expired); if (timer) process_events(); }
