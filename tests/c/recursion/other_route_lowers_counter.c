// not 0:
// The route that one guard bounds takes the counter of the other far below zero.
static void retry(int depth, int tries);
static void walk(int depth, int tries) {
    if (depth > 100) return;
    if (tries < 3) retry(depth, tries + 1);
    walk(depth + 1, tries);
}
static void retry(int depth, int tries) { walk(depth - 1000000, tries); }
int main(void) { walk(0, 0); }
