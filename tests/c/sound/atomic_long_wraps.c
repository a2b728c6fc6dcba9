// 1:
// An atomic sum of 64 bits wraps.
#include <limits.h>
#include <stdatomic.h>
void reach_error(void);
static atomic_long id = LONG_MAX;
int main(void) {
    atomic_fetch_add(&id, 1);
    if (id < 0) reach_error();
    return 0;
}
