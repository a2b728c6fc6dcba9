// 1:
// The library exports a table that it also calls through.
typedef int (*walker)(int);
static int walk(int budget) { return budget <= 0 ? 0 : 1 + walk(budget - 1); }
struct ops { walker walk; };
const struct ops tree_ops = { walk };
int run(void) { return tree_ops.walk(10); }
