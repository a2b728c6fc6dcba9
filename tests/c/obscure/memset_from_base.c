// not 0:
// `memset` starts at the base struct, and clears the derived one.
#include <stdlib.h>
#include <string.h>
#include <time.h>
void reach_error(void);
struct in {
    int k;
    size_t size;
};
struct s {
    struct in b;
    int on;
};
static void cl(struct in *p) { memset(p, 0, p->size); }
int main(void) {
    struct s a = {{1, sizeof a}, 1};
    cl(&a.b);
    if (!a.on) reach_error();
    return 0;
}
