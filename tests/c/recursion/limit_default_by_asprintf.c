// The text that the limit is read from may be the program's own.
// not 0:
#define _GNU_SOURCE
#include <stdio.h>
#include <stdlib.h>
struct parser { int depth, max_depth; };
static void value(struct parser *p) {
    if (p->depth > p->max_depth) return;
    p->depth++; value(p); p->depth--;
}
int main(void) {
    char *text = getenv("MAX_DEPTH");
    if (!text && asprintf(&text, "%d", 100000000) < 0) return 1;
    struct parser p = {0, atoi(text)};
    value(&p);
}
