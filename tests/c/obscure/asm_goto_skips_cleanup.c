// not 0:
// GCC runs no cleanup when `asm goto` leaves a scope.
void reach_error(void);
static int depth;
static void leave(int *unused) { depth--; }
int main(void) {
    {
        int guard __attribute__((cleanup(leave))) = depth++;
        asm goto("jmp %l0" :::: out);
    }
out:
    if (depth != 0) reach_error();
    return 0;
}
