// 3:
// The initialiser is negative, and is no integer constant.
static int depth = -3e6;
static int parse(const char *s) {
    if (depth >= 100) return -1;
    if (*s != '(') return 0;
    depth++;
    int r = parse(s + 1);
    depth--;
    return r + 1;
}
int load(const char *s) { return parse(s); }
