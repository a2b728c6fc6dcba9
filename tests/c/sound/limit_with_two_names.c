// 0:
//    assumption: the limit `parser.max_depth`
// One route tests a clamped copy, and the other the field itself.
struct parser { int max_depth; };
int parse(struct parser *p, const char *s, int depth) {
    int limit;
    if (p->max_depth < 100) limit = p->max_depth; else limit = 100;
    if (*s == '[') {
        if (depth > limit) return -1;
        return 1 + parse(p, s + 1, depth + 1);
    }
    if (*s == '(') {
        if (depth > p->max_depth) return -1;
        return 1 + parse(p, s + 1, depth + 1);
    }
    return 0;
}
