// 0:
// An unsigned number that is above 0 and not above 1 is 1.
unsigned __VERIFIER_nondet_uint(void);
void reach_error(void);

int main(void) {
    unsigned y = __VERIFIER_nondet_uint();
    if (y > 0 && !(y > 1) && y != 1) reach_error();
    return 0;
}
