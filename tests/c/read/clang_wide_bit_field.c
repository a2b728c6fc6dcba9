// not 0: CC=clang
// Clang computes with a wide bit-field in its declared type.
void reach_error(void);
struct entry { unsigned long long offset : 40; };
int main(void) {
    struct entry last = {0xffffffffffULL};
    if (last.offset + 1 != 0) reach_error();
    return 0;
}
