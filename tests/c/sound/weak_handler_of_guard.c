// 0:
//    warning: the weak `on_error`
//    assumption: no other file defines `on_error`
// The guard works only as long as no other file replaces the handler that aborts.
#include <stdlib.h>
__attribute__((weak)) void on_error(void) { abort(); }
static int depth;
void f(void) {
    if (++depth > 10) on_error();
    f();
    depth--;
}
