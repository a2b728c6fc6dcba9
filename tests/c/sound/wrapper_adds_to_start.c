// 1: --max-stack 80
// The wrapper adds to what it is handed, so the count still begins at 0.
#include <string.h>
static int walk(const char *s, int depth, int checked) {
    if (checked && depth >= 100) return -1;
    if (*s != '(') return 0;
    return 1 + walk(s + 1, depth + 1, checked);
}
static int child(const char *s, int parent) { return walk(s, parent + 50, 1); }
static char text[3000001];
int main(void) {
    memset(text, '(', 3000000);
    return child(text, -50) != 99;
}
