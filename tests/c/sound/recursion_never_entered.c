// 0 or a guess:
// No run enters the recursion, so one that starts there is a guess.
static int is_debug = 0;
static void dump(void) { dump(); }
int main(void) {
    if (is_debug) dump();
    return 0;
}
