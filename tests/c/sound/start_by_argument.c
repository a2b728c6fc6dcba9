// not 0: --counter depth --entry walk --range 0..10
// The files pass the entry a depth of 20.
#include <stdio.h>
void walk(int n, int depth) {
    if (depth == 10 || n == 0) { printf("depth: %d\n", depth); return; }
    walk(n - 1, depth + 1);
}
int main(void) { walk(30, 20); }
