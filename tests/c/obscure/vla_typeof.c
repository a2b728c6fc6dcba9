// not 0:
// `typeof` evaluates a pointer to an array of variable length.
void reach_error(void);
int main(void) {
    int n = 2, i = 0;
    int rows[3][n];
    __typeof__(rows + i++) row;
    if (i == 1) reach_error();
    return 0;
}
