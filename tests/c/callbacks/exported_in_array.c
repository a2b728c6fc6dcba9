// 1:
// A public struct points to an array of functions.
typedef int (*walker)(int);
static int walk(int budget) { return budget <= 0 ? 0 : 1 + walk(budget - 1); }
static const walker table[] = { walk };
struct module { int count; const walker *functions; };
const struct module module = { 1, table };
int run(void) { return walk(10); }
