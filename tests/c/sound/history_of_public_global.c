// 0:
//    assumption: other files change `depth` and its flags only by calling these
// Other files could set the counter past its limit.
int depth;
int parse(const char *s) {
    if (depth == 100) return -1;
    if (*s != '(') return 0;
    depth++;
    int r = parse(s + 1);
    depth--;
    return r + 1;
}
