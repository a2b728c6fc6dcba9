// not 0:
// The helpers get the address of an element, which is also set by its name.
#include <stdio.h>
struct parser { int pos; int nest[2]; };
static int enter(int *n) { if (*n >= 100) return 0; ++*n; return 1; }
static void leave(int *n) { --*n; }
static void block(struct parser *p) {
    if (!enter(&p->nest[1])) return;
    int c = getchar();
    if (c == '!') p->nest[1] = 1;
    if (c != EOF) block(p);
    leave(&p->nest[1]);
}
int main(void) {
    static struct parser p;
    block(&p);
}
