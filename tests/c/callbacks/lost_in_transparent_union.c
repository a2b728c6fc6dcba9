// 1:
// The address is passed for a transparent union.
typedef void (*handler)(void);
static void idle(void) {}
static void again(void);
typedef union { handler f; void *data; } __attribute__((transparent_union)) any;
static handler current = idle;
static void set(any given) { current = given.f; }
static void again(void) { current(); }
int main(void) { set(again); again(); }
