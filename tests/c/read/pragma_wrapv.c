// not 0:
// The pragma does what `-fwrapv` does.
#pragma GCC optimize("wrapv")
void reach_error(void);
static int total = 2147483647;
int main(void) {
    total++;
    if (total < 0) reach_error();
    return 0;
}
