// not 0:
// The name of the function is `const`.
void reach_error(void);
int main(void) {
    if (_Generic(__func__, const char *: 1, default: 0)) reach_error();
    return 0;
}
