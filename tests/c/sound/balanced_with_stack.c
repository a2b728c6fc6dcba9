// The frames of the callers count too.
// 1: --counter depth --balanced value --max-stack 13
// 0: --counter depth --balanced value --max-stack 16
static int depth;
static void value(void) {
    if (depth >= 10) return;
    depth++;
    value();
    depth--;
}
static void document(void) { value(); }
static void file(void) { document(); }
static void load(void) { file(); }
int main(void) { load(); }
