// 0: => !recursion@descend
// 1: -- -DBUG => recursion@descend
// 1: -- -DBUG -DBY_PLACE => recursion@descend
// The struct comes from a pool of zeros, and its limit is left at 0.
#include <stddef.h>
struct parser { int depth, limit; };
static long pool[64];

static void *carve(size_t size) { return pool; }
static void carve_into(void **place, size_t size) { *place = pool; }

static void descend(struct parser *parser) {
    if (parser->limit && parser->depth > parser->limit) return;
    parser->depth++;
    descend(parser);
    parser->depth--;
}

int main(void) {
    struct parser *parser;
#ifdef BY_PLACE
    carve_into((void **)&parser, sizeof *parser);
#else
    parser = carve(sizeof *parser);
#endif
#ifndef BUG
    parser->limit = 9;
#endif
    parser->depth = 0;
    descend(parser);
}
