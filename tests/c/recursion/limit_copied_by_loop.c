// A loop over bytes gives the limit a huge value.
// not 0:
struct parser { int depth, max_depth; };
static void value(struct parser *p) {
    if (p->depth > p->max_depth) return;
    p->depth++; value(p); p->depth--;
}
static void copy(void *to, const void *from, unsigned n) {
    char *d = to; const char *s = from;
    while (n--) *d++ = *s++;
}
int main(void) {
    struct parser p = {0, 64};
    int big = 1 << 30;
    copy(&p.max_depth, &big, sizeof big);
    value(&p);
}
