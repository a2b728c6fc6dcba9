// not 0:
// A step down outside the recursion wraps.
#include <string.h>
static unsigned budget = 100;
static void charge(void) { budget--; }
static int parse(const char *s) {
    if (budget == 0) return -1;
    if (*s != '(') return 0;
    budget--;
    int r = parse(s + 1);
    budget++;
    return r + 1;
}
static char text[3000001];
int main(void) {
    memset(text, '(', 3000000);
    for (int i = 0; i < 101; i++) charge();
    return parse(text) < 0;
}
