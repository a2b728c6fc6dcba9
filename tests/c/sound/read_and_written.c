// 1: --counter depth --entry main --balanced restart --only balanced@restart
// The instance that is read stays as it is, but the one that is written does not.
struct reader { int depth; };
static struct reader defaults;
struct reader *settings(void) { return &defaults; }
static void restart(struct reader *r) { r->depth = defaults.depth; }
int main(void) {
    struct reader r = {3};
    restart(&r);
}
