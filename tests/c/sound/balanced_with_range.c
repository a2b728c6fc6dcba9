// The range holds for the callers too.
// 1: --counter depth --balanced value --range 0..10
// 0: --counter depth --balanced value --range 0..50
static int depth;
static void value(void) {
    if (depth >= 10) return;
    depth++;
    value();
    depth--;
}
int main(void) {
    depth += 50;
    value();
    return depth;
}
