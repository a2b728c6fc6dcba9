// 0: => !recursion@expand
//    assumption: a counter is not negative
// A depth that begins at a count from elsewhere is taken not to be negative, and the report says so.
int more(void);
struct parser { int inputs, is_huge; };

static void expand(struct parser *parser, int depth) {
    int max_depth = parser->is_huge ? 40 : 20;
    depth += 1;
    if (depth > max_depth) return;
    while (more()) expand(parser, depth);
}

void parse(struct parser *parser) { expand(parser, parser->inputs); }
