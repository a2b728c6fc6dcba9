// 1:
// `memcpy` stores the address at an offset.
#include <stddef.h>
#include <string.h>
typedef void (*handler)(void);
static void idle(void) {}
static void again(void);
static struct ops { handler open, close; } ops = {idle, idle};
static void set(void *base, size_t offset, handler f) { memcpy((char *)base + offset, &f, sizeof f); }
static void again(void) { ops.close(); }
int main(void) { set(&ops, offsetof(struct ops, close), again); again(); }
