// 0: --counter depth
// The first call never returns, though only the result of the second is used.
#include <assert.h>
static int depth;
static int await(int is_ready) {
    int seen;
    do seen = depth; while (!is_ready);
    return seen;
}
int main(void) {
    depth++;
    await(0);
    assert(await(1) == 0);
    return 0;
}
