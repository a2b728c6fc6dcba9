// 0: => !recursion@descend
// 1: -- -DARRAY => recursion@descend
// 1: -- -DPARENT => recursion@descend
// 1: -- -DFAILS => recursion@descend
// 1: -- -DSCALED => recursion@descend
// Something is stored to a limit, but not to the one in use, which stays 0 and turns the guard off.
#include <stdlib.h>
struct parser { int depth, limit; struct parser *parent; };
int failed(void);

static void descend(struct parser *parser) {
    if (parser->limit && parser->depth > parser->limit) return;
    parser->depth++;
    descend(parser);
    parser->depth--;
}

static int set_up(struct parser *parser) {
#ifdef FAILS
    if (failed()) return -1;
#endif
#ifdef PARENT
    parser->parent->limit = 9;
#elif defined SCALED
    parser->limit = 2 * parser->limit;
#else
    parser->limit = 9;
#endif
    return 0;
}

void parse(struct parser *parent) {
#ifdef ARRAY
    struct parser *parser = calloc(2, sizeof *parser), *used = parser + 1;
#else
    struct parser *parser = calloc(1, sizeof *parser), *used = parser;
#endif
    parser->parent = parent;
    set_up(parser);
    descend(used);
}
