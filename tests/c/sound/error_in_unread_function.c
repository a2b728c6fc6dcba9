// 3:
// The only call of `reach_error` stands in a function that cannot be read.
#include <stdlib.h>
void reach_error(void) { exit(77); }
static void check(int n) {
    int is_small(void) { return n < 5; }
    if (is_small()) reach_error();
}
int main(int argc, char **argv) { check(argc); return 0; }
