// 0: => !recursion@items
// 1: -- -DBUG => recursion@items recursion@value
// Each cycle alone stops at zero, but a tag can use up the last level, and a list then passes it.
int next_token(void);
static void value(int levels_left);

static void items(int levels_left) {
#ifdef BUG
    if (levels_left == 0) return;
#else
    if (levels_left <= 0) return;
#endif
    while (next_token() == ',') {
        value(levels_left);
        if (next_token() == ':') value(levels_left);
    }
}

static void value(int levels_left) {
    int token = next_token();
    if (token == '[') items(levels_left - 1);
#ifdef BUG
    if (token == '#' && levels_left != 0) value(levels_left - 1);
#else
    if (token == '#' && levels_left > 0) value(levels_left - 1);
#endif
}

void print(void) { value(1024); }
