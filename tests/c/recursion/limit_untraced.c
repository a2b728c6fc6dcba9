// 0: => !recursion@descend
// 3: -- -DFLOAT
// 1: -- -DFILLED => recursion@descend
// 1: -- -DSECOND_INSTANCE => recursion@descend
// 1: -- -DREAD_TOO_EARLY => recursion@descend
// The range that a proof assumes for a limit holds each value that the files give it.
#include <stdlib.h>
#include <string.h>
struct parser { unsigned depth, limit; };

static void descend(struct parser *parser) {
    if (parser->limit && parser->depth > parser->limit) return;
    parser->depth++;
    descend(parser);
    parser->depth--;
}

static void set_up(struct parser *parser, const char *setting) {
#ifdef FLOAT
    parser->limit = 1e8;
#else
    parser->limit = 2 * atoi(setting) + 10;
#endif
}

void parse(const char *setting) {
    struct parser *parser = calloc(1, sizeof *parser);
    if (!parser) return;
#ifdef READ_TOO_EARLY
    descend(parser);
#endif
    set_up(parser, setting);
#ifdef FILLED
    memset(&parser->limit, 0xff, 4);
#elif defined SECOND_INSTANCE
    struct parser *other = calloc(1, sizeof *other);
    descend(other);
#endif
    descend(parser);
}
