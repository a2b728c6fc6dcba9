// not 0:
// The callee steps the current block, and then starts the next.
#define _GNU_SOURCE
#include <stdlib.h>
void reach_error(void);
typedef struct {
    unsigned n;
} B;
typedef struct {
    B *cur;
} S;
static void f(S *s) {
    s->cur->n++;
    s->cur = calloc(1, sizeof(B));
}
static void g(B *t, S *s) {
    t->n = 1;
    f(s);
    if (t->n == 2) reach_error();
}
int main(void) {
    B a = {0};
    S s = {&a};
    g(&a, &s);
    return 0;
}
