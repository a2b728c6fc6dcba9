// 0: --counter depth --entry parse --balanced 'nested if failed == 0' --only balanced@nested
//    assumption: calls back on the struct that its caller works on
// 1: --counter depth --entry parse --balanced 'nested if failed == 0' --only balanced@nested -- -DBUG => balanced@nested
// Elements are parsed by methods that users may set, and each rule has a depth of its own.
struct parser { int failed; };
struct rule { int depth; };
struct element {
    void (*method)(struct parser *, struct element *, struct rule *);
    struct element *child;
};

static void walk(struct parser *parser, struct element *element, struct rule *rule) {
    element->method(parser, element, rule);
}

static void nested(struct parser *parser, struct element *element, struct rule *rule) {
    if (rule->depth > 100) {
        parser->failed = 1;
        return;
    }
    rule->depth++;
    walk(parser, element->child, rule);
#ifndef BUG
    rule->depth--;
#endif
}

static void new_rule(struct parser *parser, struct element *element, struct rule *outer) {
    struct rule rule = {0};
    walk(parser, element->child, &rule);
}

void make(struct element *element, int is_rule) { element->method = is_rule ? new_rule : nested; }

void parse(struct element *element) {
    struct parser parser = {0};
    new_rule(&parser, element, 0);
}
