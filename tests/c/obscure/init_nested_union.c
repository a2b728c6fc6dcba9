// not 0:
// A string initialises one member of a union within a struct.
#include <time.h>
void reach_error(void);
static const struct {
    int kind;
    union {
        char s[4];
        unsigned n;
    } u;
} g = {1, {.s = "abc"}};
int main(void) {
    if (g.u.n != 0) reach_error();
    return 0;
}
