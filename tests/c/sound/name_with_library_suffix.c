// not 0:
// A name that merely ends like a version of a library function is none.
void reach_error(void);
void err_chk(int);
int main(void) {
    err_chk(0);
    reach_error();
}
