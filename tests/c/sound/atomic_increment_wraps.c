// 1:
// An atomic wraps under the operators too.
#include <limits.h>
#include <stdatomic.h>
#include <stdlib.h>
void reach_error(void) { exit(77); }
static atomic_int id = INT_MAX;
int main(void) {
    id++;
    if (id < 0) reach_error();
    return 0;
}
