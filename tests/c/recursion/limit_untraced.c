// 0: => !recursion@descend
// 3: -- -DFLOAT
//    reason: cannot be traced
// 1: -- -DFILLED => recursion@descend
// 3: -- -DBY_OFFSET
// 3: -- -DFROM_BYTES
// 3: -- -DDEFAULT_TEXT
// The range that a proof assumes for a limit holds each value that the files give it.
#include <stddef.h>
#include <stdlib.h>
#include <string.h>
struct parser { unsigned depth, limit; };

static void descend(struct parser *parser) {
    if (parser->depth > parser->limit) return;
    parser->depth++;
    descend(parser);
    parser->depth--;
}

void parse(struct parser *parser, const char *setting) {
#ifdef DEFAULT_TEXT
    static char usual[] = "100000000";
    if (!setting) setting = usual;
#endif
    parser->limit = 2 * atoi(setting) + 10;
#ifdef FLOAT
    parser->limit = 1e8;
#elif defined FILLED
    memset(&parser->limit, 0xff, 4);
#elif defined BY_OFFSET
    *(unsigned *)((char *)parser + offsetof(struct parser, limit)) = 1 << 30;
#elif defined FROM_BYTES
    memcpy(parser, "\0\0\0\0\xff\xff\xff\x7f", 8);
#endif
    descend(parser);
}
