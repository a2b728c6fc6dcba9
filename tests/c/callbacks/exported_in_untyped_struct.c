// 1:
// A struct of methods is returned as `void *`.
typedef int (*walker)(int);
static int walk(int budget) { return budget <= 0 ? 0 : 1 + walk(budget - 1); }
struct ops { walker walk; };
static const struct ops ops = { walk };
const void *query_interface(void) { return &ops; }
int run(void) { return walk(10); }
