// 3: --fix nested=0
// Only the value of `--fix` keeps the recursion from going round.
static int nested = 1;
static void walk(void) { if (nested) walk(); }
int main(void) { walk(); return 0; }
