// 1: => recursion@descend
// The parser lies in a larger struct of zeros, so its limit is 0, which switches the guard off.
#include <stdlib.h>
struct parser { int depth, max; };
struct session { struct parser parser; int socket; };

static void descend(struct parser *parser) {
    if (parser->max && parser->depth > parser->max) return;
    parser->depth++;
    descend(parser);
    parser->depth--;
}

void set_limit(struct parser *parser) { parser->max = 10; }

void serve(void) {
    struct session *session = calloc(1, sizeof *session);
    if (session) descend(&session->parser);
}
