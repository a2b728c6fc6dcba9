// 0: => !recursion@group
// An unsigned counter that some paths leave raised still bounds the recursion.
struct parser { unsigned depth; };
int token(void);
static int expression(struct parser *parser);

static int group(struct parser *parser) { return token() == '(' ? expression(parser) : token(); }

static int set(struct parser *parser) {
    if (++parser->depth > 4096) return -1;
    if (!token()) parser->depth--;
    return 0;
}

static int expression(struct parser *parser) {
    if (++parser->depth > 4096) return -1;
    do {
        if (group(parser) < 0 || set(parser) < 0) return -1;
    } while (token() == '|');
    parser->depth--;
    return 0;
}

int parse(struct parser *parser) {
    parser->depth = 0;
    return expression(parser);
}
