// not 0:
// A pointer is filled from the bytes of a struct that begins with one.
#include <string.h>
typedef void (*fn)(int);
struct message { fn run; };
static void nop(int n) { (void)n; }
static fn current = nop;
static char queue[64];
static void walk(int n) { current(n); }
int main(void) {
    struct message m = { walk };
    memcpy(queue, &m, sizeof m);
    memcpy(&current, queue, sizeof current);
    walk(0);
}
