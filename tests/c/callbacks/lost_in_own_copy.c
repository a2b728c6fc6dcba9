// 1:
// The program's own loop copies one struct onto another of the same layout.
#include <stddef.h>
typedef void (*fn)(int);
static void nop(int n) { (void)n; }
static void walk(int n);
static struct hooks { fn run; } hooks = { nop };
static struct user_hooks { fn run; } user = { walk };
static void copy(void *to, const void *from, size_t n) {
    unsigned char *a = to;
    const unsigned char *b = from;
    while (n--) *a++ = *b++;
}
static void walk(int n) { hooks.run(n); }
int main(void) { copy(&hooks, &user, sizeof hooks); walk(0); }
