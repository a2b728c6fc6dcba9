// not 0:
// An array that begins within another shares its elements.
#define _GNU_SOURCE
void reach_error(void);
typedef struct T {
    int id;
    int x;
    struct T *next;
} T;
int main(void) {
    T a[3] = {0};
    T(*r)[2] = (T(*)[2]) & a[1];
    (*r)[1].x = 1;
    if (a[2].x) reach_error();
    return 0;
}
