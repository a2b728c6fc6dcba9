// not 0:
// The argument of `__builtin_assume` is not evaluated.
void reach_error(void);
int n;
int f(void) { return ++n; }
int main() {
    __builtin_assume(f() > 0);
    if (n == 0) reach_error();
}
