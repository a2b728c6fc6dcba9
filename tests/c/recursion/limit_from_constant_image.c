// The struct of the limit is laid over a constant array.
// not 0:
struct config { int flags, max_depth; };
struct parser { int depth; struct config cfg; };
static void value(struct parser *p) {
    if (p->depth > p->cfg.max_depth) return;
    p->depth++; value(p); p->depth--;
}
static const int image[2] = {0, 1 << 30};
int main(void) {
    struct parser p = {0, {0, 64}};
    const void *data = image;
    const struct config *saved = data;
    p.cfg = *saved;
    value(&p);
}
