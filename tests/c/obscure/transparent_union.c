// not 0:
// A member of a transparent union points to the variable that is passed.
void reach_error(void);
typedef union { int *p; long *q; } any __attribute__((transparent_union));
static void set(any u) { *u.p = 1; }
int main(void) {
    int x = 0;
    set(&x);
    if (x) reach_error();
}
