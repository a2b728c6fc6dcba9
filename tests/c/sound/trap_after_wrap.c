// 1: --counter depth -- -fwrapv -ftrapv
// The later flag counts.
int depth;
int main(void) {
    depth = 2147483646;
    depth++;
    depth++;
    return 0;
}
