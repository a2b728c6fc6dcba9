// not 0:
// An `int` does not select the branch for `_Atomic int`.
void reach_error(void);
int main(void) {
    if (_Generic(1, _Atomic int: 0, default: 1)) reach_error();
    return 0;
}
