// 0:
//    assumption: the limit `parse.max_depth`
// One route tests a clamped copy, and the other the parameter itself.
int parse(const char *s, int depth, int max_depth) {
    int limit;
    if (max_depth < 100) limit = max_depth; else limit = 100;
    if (*s == '[') {
        if (depth > limit) return -1;
        return 1 + parse(s + 1, depth + 1, max_depth);
    }
    if (*s == '(') {
        if (depth > max_depth) return -1;
        return 1 + parse(s + 1, depth + 1, max_depth);
    }
    return 0;
}
