// not 0:
// A sum with the budget of another instance may leave the usual range.
#include <string.h>
struct parser { int budget; };
static int parse(struct parser *p, const char *s) {
    if (p->budget <= 0) return -1;
    if (*s != '(') return 0;
    p->budget--;
    int r = parse(p, s + 1);
    p->budget++;
    return r + 1;
}
static struct parser pool[2] = {{100}, {100}};
static char text[3000001];
int main(int argc, char **argv) {
    memset(text, '(', 3000000);
    struct parser p;
    p.budget = pool[argc & 1].budget + (int)strlen(text);
    return parse(&p, text) < 0;
}
