// not 0:
// The limit is set as a field of another struct that begins alike.
struct base { int limit; };
struct derived { int limit; int more; };
static int depth, max_depth;
static void walk(void) {
    if (depth >= max_depth) return;
    depth++;
    walk();
    depth--;
}
int main(void) {
    struct derived d = {10000000, 0};
    max_depth = ((struct base *)&d)->limit;
    walk();
}
