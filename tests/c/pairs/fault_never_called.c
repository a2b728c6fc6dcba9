// 0 or a guess: --pair enter,leave
// No run calls the function, so one that starts there is a guess.
static int depth, is_debug;
void enter(void) { depth++; }
void leave(void) { depth--; }
static void dump(int fails) { enter(); if (fails) return; leave(); }
static void show(int fails) { enter(); if (fails) return; leave(); }
int main(void) {
    if (is_debug) dump(1);
    show(0);
    return depth;
}
