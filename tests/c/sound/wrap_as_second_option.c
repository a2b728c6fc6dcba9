// not 0:
// Each string of the attribute counts.
void reach_error(void);
#include <limits.h>
__attribute__((optimize("O1", "wrapv"))) int main() {
    int x = INT_MAX;
    x++;
    if (x < 0) reach_error();
}
