// not 0:
// A copy of the counter is lowered before it is stored back.
#include <string.h>
static int depth;
static void close_all(const char *s) {
    int level = depth;
    while (*s++) level--;
    depth = level + 1;
}
static int parse(const char *s) {
    if (depth >= 100) return -1;
    if (*s != '(') return 0;
    depth++;
    int r = parse(s + 1);
    depth--;
    return r + 1;
}
static char text[3000001];
int main(void) {
    memset(text, '(', 3000000);
    close_all(text);
    return parse(text) < 0;
}
