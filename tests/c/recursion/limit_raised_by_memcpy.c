// 0: => !recursion@descend
// 1: -- -DBUG => recursion@descend
// Each round switches to fresh options, whose limit `memcpy` fills from the counter.
#include <string.h>
struct options { int limit; };
struct parser { int depth; struct options *options; };

static void descend(struct parser *parser) {
    if (parser->depth > parser->options->limit) return;
    parser->depth++;
#ifdef BUG
    struct options fresh;
    memcpy(&fresh, &parser->depth, sizeof fresh);
    parser->options = &fresh;
#endif
    descend(parser);
    parser->depth--;
}

void parse(struct parser *parser) {
    descend(parser);
}
