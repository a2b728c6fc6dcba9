// not 0:
// `remque` stores to the neighbours of its argument.
#define _GNU_SOURCE
#include <search.h>
void reach_error(void);
struct Q {
    struct Q *f, *b;
};
int main(void) {
    struct Q a = {0, 0}, b = {0, 0};
    a.f = &b;
    b.b = &a;
    remque(&b);
    if (!a.f) reach_error();
    return 0;
}
