// not 0:
// The handler of the first `setjmp` jumps to the second.
#include <setjmp.h>
#include <stdlib.h>
static jmp_buf on_error, on_quit;
static int failed;
void reach_error(void) { exit(42); }
static void fail(void) { longjmp(on_error, 1); }
static void quit(void) { longjmp(on_quit, 1); }
int main(void) {
    if (setjmp(on_error)) { failed = 1; quit(); return 1; }
    if (setjmp(on_quit)) { if (failed) reach_error(); return 0; }
    fail();
    return 0;
}
