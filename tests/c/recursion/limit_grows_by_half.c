// not 0:
// The recursion raises its limit, though not if that is 1.
static int depth, max_depth;
static void walk(void) {
    if (depth >= max_depth) max_depth += max_depth / 2;
    if (depth > max_depth) return;
    depth++;
    walk();
    depth--;
}
int main(int argc, char **argv) {
    max_depth = argc; /* run with one argument or more */
    walk();
}
