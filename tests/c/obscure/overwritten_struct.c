// 0: --counter depth --max-stack 100 --entry parse
// 1: --counter depth --max-stack 100 --entry parse -- -DOVERLAY => stack@descend ...
// 1: --counter depth --max-stack 100 --entry parse -- -DVECTOR => stack@descend ...
// 1: --counter depth --max-stack 100 --entry parse -- -DPERCENT_N => stack@descend ...
// 1: --counter depth --max-stack 100 --entry parse -- -DFIRST_FIELD => stack@descend ...
// Each round overwrites the counter with a store that does not name it as its target.
#include <stdarg.h>
#include <stdio.h>
#include <sys/uio.h>
struct parser { int token, depth; };
struct raw { char bytes[8]; };

#ifdef PERCENT_N
static void note(const char *format, ...) {
    char line[9];
    va_list rest;
    va_start(rest, format);
    vsnprintf(line, sizeof line, format, rest);
    va_end(rest);
}
#endif

static void descend(struct parser *parser) {
    if (parser->depth > 9) return;
    parser->depth++;
#ifdef OVERLAY
    struct raw *raw = (void *)parser;
    for (int i = 0; i < 8; i++) raw->bytes[i] = 0;
#elif defined VECTOR
    struct iovec whole = {parser, sizeof *parser};
    readv(0, &whole, 1);
#elif defined PERCENT_N
    note("%n", &parser->depth);
#elif defined FIRST_FIELD
    fread(&parser->token, sizeof(int), 2, stdin);
#endif
    descend(parser);
}

void parse(struct parser *parser) {
    descend(parser);
}
