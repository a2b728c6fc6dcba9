// not 0: -- -fwrapv
// With `-fwrapv`, a sum wraps even if its second operand is found to be a constant.
void reach_error(void);
static int total = 2147483647;
static int step = 1;
int main(void) {
    total += step;
    if (total < 0) reach_error();
    return 0;
}
