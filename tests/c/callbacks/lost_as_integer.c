// not 0:
// The address is stored as an integer, through a `void *`.
#include <stdint.h>
typedef void (*fn)(int);
static void nop(int n) {}
static void run(int n);
static struct event { uintptr_t word; } event;
static void run(int n) { fn f = nop; if (event.word) f = (fn)event.word; f(n); }
static void set(void *slot, uintptr_t value) { *(uintptr_t *)slot = value; }
int main(void) { set(&event, (uintptr_t)run); run(1); }
