// not 0:
// A global that lives in a register does not start at 0.
void reach_error(void);
register unsigned long stack_pointer asm("rsp");
int main(void) {
    if (stack_pointer != 0) reach_error();
    return 0;
}
