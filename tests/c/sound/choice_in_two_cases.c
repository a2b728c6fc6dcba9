// 0 or a guess: --counter count
// The sum is 1 or 2.
void reach_error(void);
int __VERIFIER_nondet_int(void);
int main(void) {
    int count = (__VERIFIER_nondet_int() > 0) + 1 > 0;
    if (!count) reach_error();
    return 0;
}
