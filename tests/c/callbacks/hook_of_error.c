// 1:
// `error` calls the hook, which calls `error`.
#include <error.h>
static void name(void) { error(0, 0, "tool"); }
int main(void) { error_print_progname = name; error(0, 0, "failed"); }
