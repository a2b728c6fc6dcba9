// 0: => !recursion@descend
// 1: -- -DSOME_PATHS => recursion@descend
// 1: -- -DOUT_PARAMETER => recursion@descend
// The limit keeps the 0 of `calloc`, which turns the guard off, or gets a huge value by a pointer.
#include <stdlib.h>
struct parser { int depth, limit; };

static void descend(struct parser *parser) {
    if (parser->limit && parser->depth > parser->limit) return;
    parser->depth++;
    descend(parser);
    parser->depth--;
}

#ifdef OUT_PARAMETER
static void get_default(int *limit) {
    *limit = 100000000;
}
#endif

void parse(int is_strict) {
    struct parser *parser = calloc(1, sizeof *parser);
#ifdef SOME_PATHS
    if (is_strict) parser->limit = 9;
#elif defined OUT_PARAMETER
    int limit;
    get_default(&limit);
    parser->limit = limit;
#else
    parser->limit = 9;
#endif
    descend(parser);
}
