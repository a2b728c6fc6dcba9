// 3:
// The run does not go on after the trap, so none is shown as certain.
#define BUG() __asm__ volatile("ud2")
void reach_error(void);
int __VERIFIER_nondet_int(void);
int main(void) {
    int n = __VERIFIER_nondet_int();
    if (n < 0) BUG();
    if (n < 0) reach_error();
    return 0;
}
