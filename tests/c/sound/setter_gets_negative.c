// not 0:
// A setter stores a negative argument in the counter.
#include <string.h>
static int depth;
static void set_depth(int level) { depth = level; }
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
    int balance = 0;
    for (const char *s = text; *s; s++) balance--;
    set_depth(balance);
    return parse(text) < 0;
}
