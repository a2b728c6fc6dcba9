// not 0:
// The target of `p` is set by its name before the jump.
#include <time.h>
void reach_error(void);
#include <setjmp.h>
static jmp_buf b;
static int flag, other;
static void f(int *p) {
    if (*p) return;
    if (setjmp(b)) {
        if (*p) reach_error();
        return;
    }
    other = 1;
    longjmp(b, 1);
}
int main(void) {
    flag = 1;
    f(&flag);
    if (flag) f(&other);
    return 0;
}
