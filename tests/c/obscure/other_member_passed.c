// not 0:
// A setter is handed another member of the same union.
#define _GNU_SOURCE
void reach_error(void);
static union {
    int a;
    int x;
} u;
static void set(int *p) { *p = 1; }
int main(void) {
    set(&u.x);
    u.x = 0;
    set(&u.a);
    if (u.x == 1) reach_error();
    return 0;
}
