// 0: --counter depth
// The call never returns, though its recursion does not change the result.
#include <assert.h>
static int depth;
static int level(int is_busy) {
    if (is_busy) level(is_busy);
    return depth;
}
int main(void) {
    depth++;
    assert(level(1) == 0);
    return 0;
}
