// not 0:
// A difference that is stored in the budget is no step down.
#include <string.h>
static int budget = 100;
static void configure(int *out, int levels) { *out = levels - 1; }
static int parse(const char *s) {
    if (budget <= 0) return -1;
    if (*s != '(') return 0;
    budget--;
    int r = parse(s + 1);
    budget++;
    return r + 1;
}
static char text[3000001];
int main(void) {
    memset(text, '(', 3000000);
    configure(&budget, 5000000);
    return parse(text) < 0;
}
