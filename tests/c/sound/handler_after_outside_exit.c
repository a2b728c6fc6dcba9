// not 0:
// A function without a body may exit, and the handler runs then.
#include <stdlib.h>
_Noreturn void fatal(const char *why);
void reach_error(void) { _exit(42); }
static int busy;
static void at_end(void) { if (busy) reach_error(); }
int main(int argc, char **argv) {
    atexit(at_end);
    busy = 1;
    if (argc < 2) fatal("usage");
    busy = 0;
    return 0;
}
