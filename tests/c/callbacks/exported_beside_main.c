// 1:
// A public function beside `main` hands the function out.
typedef int (*walker)(int);
static int walk(int budget) { return budget <= 0 ? 0 : 1 + walk(budget - 1); }
walker get_walker(void) { return walk; }
int main(void) { return walk(10) != 10; }
