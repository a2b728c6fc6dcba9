// 0 or a guess: --counter total
// The conversion leaves a gap in the amounts.
#include <assert.h>
char __VERIFIER_nondet_char(void);
static int total;
int main(void) {
    total += (unsigned short)__VERIFIER_nondet_char();
    assert(total != 1000);
    return 0;
}
