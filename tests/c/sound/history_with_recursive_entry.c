// not 0:
// Another public recursion lets the counter drift.
static int depth;
int parse(const char *s) {
    if (depth >= 100) return -1;
    if (*s != '(') return 0;
    depth++;
    int r = parse(s + 1);
    depth--;
    return r + 1;
}
int skip(const char *s, int n) {
    if (n > 10 || *s != ')') return 0;
    depth--;
    return 1 + skip(s + 1, n + 1);
}
