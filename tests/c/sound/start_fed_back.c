// not 0:
// The caller lowers the start in a loop, by way of the result.
#include <string.h>
static int parse(const char *s, int depth) {
    if (depth >= 100) return depth;
    if (*s == '(') parse(s + 1, depth + 1);
    return depth;
}
static char text[3000001];
int main(void) {
    memset(text, '(', 3000000);
    int level = 0;
    for (int i = 0; i < 3000000; i++) level = parse("", level - 1);
    return parse(text, level) > 0;
}
