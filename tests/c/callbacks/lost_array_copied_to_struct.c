// not 0:
// An array of functions is copied onto a struct of them.
#include <string.h>
typedef void (*fn)(int);
static void walk(int n);
static void idle(int n) { (void)n; }
struct ops { fn a, b; };
static struct ops dflt = { idle, idle }, cur;
static fn table[2] = { idle, walk };
static void walk(int n) { cur.b(n + 1); }
int main(void) { cur = dflt; memcpy(&cur, table, sizeof cur); walk(0); return 0; }
