// not 0: -- -fnon-call-exceptions
// The flag makes GCC define a macro.
void reach_error(void);
int main(void) {
#ifdef __EXCEPTIONS
    reach_error();
#endif
    return 0;
}
