// not 0:
// The result of `strchr` points to `char`.
void reach_error(void);
int main(void) {
    if (_Generic(__builtin_strchr("a", 'a'), char *: 1, default: 0)) reach_error();
    return 0;
}
