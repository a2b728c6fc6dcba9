// not 0:
// A pointer to the first member is converted back to its struct.
#define _GNU_SOURCE
void reach_error(void);
typedef struct T {
    int id;
    int x;
    struct T *next;
} T;
static void f(int *kind) { ((T *)kind)->x = 1; }
int main(void) {
    T t = {0};
    f(&t.id);
    if (t.x) reach_error();
    return 0;
}
