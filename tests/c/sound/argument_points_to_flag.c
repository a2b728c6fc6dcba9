// 0: --counter depth --balanced step
// 1: --counter depth --balanced step -- -DBUG => balanced@step ...
// If `status` is what `failure_of` returns, `step` leaves early with the counter raised.
struct parser { int depth, failed; };

#ifdef BUG
int *failure_of(struct parser *parser) {
    return &parser->failed;
}
#endif

void step(struct parser *parser, int *status) {
    if (parser->depth > 9) return;
    parser->failed = 0;
    parser->depth++;
    *status = 1;
    if (parser->failed) return;
    parser->depth--;
}
