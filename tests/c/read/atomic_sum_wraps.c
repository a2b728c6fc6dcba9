// not 0:
// An atomic sum of a signed type wraps.
#include <stdatomic.h>
void reach_error(void);
static atomic_int id = 2147483647;
int main(void) {
    atomic_fetch_add(&id, 1);
    if (id < 0) reach_error();
    return 0;
}
