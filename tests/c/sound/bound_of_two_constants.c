// 0:
// No `int` is above the sum of the two constants.
void reach_error(void);
int __VERIFIER_nondet_int(void);
int main(void) {
    int x = __VERIFIER_nondet_int();
    long y = x;
    if (y - 2000000000 > 1000000000) reach_error();
    return 0;
}
