// 1:
// The function is stored behind a `void **`.
typedef int (*walker)(int);
static int walk(int budget) { return budget <= 0 ? 0 : 1 + walk(budget - 1); }
int lookup(void **out) { *out = (void *)walk; return 0; }
int run(void) { return walk(10); }
