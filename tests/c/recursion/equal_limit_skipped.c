// not 0:
// The root skips the test, so the counter passes a limit of 0.
static void walk(int level, int last, int is_root) {
    if (!is_root && level == last) return;
    walk(level + 1, last, 0);
}
int main(void) { walk(0, 0, 1); walk(0, 5, 1); }
