// not 0:
// `memcpy` fills a struct from another that begins alike.
#include <string.h>
typedef void (*fn)(int);
static void walk(int n);
static void idle(int n) { (void)n; }
struct a { int k; fn cb; }; struct b { int k; fn cb; int more; };
static struct a cur = { 0, idle };
static void take(const void *p) { memcpy(&cur, p, sizeof cur); }
static void walk(int n) { cur.cb(n + 1); }
int main(void) { struct b j = { 1, walk, 2 }; take(&j); walk(0); return 0; }
