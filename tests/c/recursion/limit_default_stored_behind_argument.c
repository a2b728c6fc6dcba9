// not 0:
// The function stores a default behind its argument, so what it reads there is no input.
static int depth, max_depth;
static void walk(void) {
    if (depth >= max_depth) return;
    depth++;
    walk();
    depth--;
}
void parse(int *limit) {
    if (*limit == 0) *limit = 10000000;
    max_depth = *limit;
    walk();
}
