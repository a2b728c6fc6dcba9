// not 0:
// GCC runs `bump` after `top`, and before it reads what `top` points to.
void reach_error(void);
struct item { int n; };
static struct item only = {1};
static int is_open;
static struct item *top(void) { is_open = 1; return &only; }
static int bump(void) { if (is_open) only.n = 2; return 0; }
static int use(int unused, struct item it) { return it.n; }
int main(void) {
    if (use(bump(), *top()) == 2) reach_error();
    return 0;
}
