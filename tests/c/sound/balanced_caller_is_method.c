// The only caller is static, and is handed out in a table.
// 1: --counter depth --balanced item
static int depth;
static int changed;
void item(void) { depth++; depth = 0; }
static void list(void) {
    depth++;
    item();
    changed = depth != 1;
    depth--;
}
struct ops { void (*list)(void); };
const struct ops module_ops = { list };
