// 0: => !recursion@descend
// 1: -- -DBUG => recursion@descend
//    cycle: unguarded, has a guard that is off unless `max` is above 0
// Without options the limit stays 0, which switches the guard off.
#include <stdlib.h>
struct parser { int depth, max; };

static void descend(struct parser *parser) {
    if (parser->max && parser->depth > parser->max) return;
    parser->depth++;
    descend(parser);
    parser->depth--;
}

void parse(const char *options) {
    struct parser *parser = calloc(1, sizeof *parser);
#ifdef BUG
    if (options) parser->max = 9;
#else
    parser->max = 9;
#endif
    descend(parser);
}
