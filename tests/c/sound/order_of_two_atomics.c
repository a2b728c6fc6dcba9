// not 0:
// Each atomic step has a result of its own.
#include <stdatomic.h>
void reach_error(void);
static atomic_int next;
static int same(int a, int b) { return a == b; }
int main(void) {
    if (!same(atomic_fetch_add(&next, 1), atomic_fetch_add(&next, 1))) reach_error();
    return 0;
}
