// 1: --pair up,down => balanced@helper
// 1: --pair up,down -- -DBUG => balanced@helper balanced@update
// A caller is not blamed for its callee's leak, but it is for its own.
void up(void), down(void);
int failed(void);

static void helper(void) {
    up();
    if (!failed()) down();
}

void update(void) {
    up();
    helper();
#ifdef BUG
    if (failed()) return;
#endif
    down();
}
