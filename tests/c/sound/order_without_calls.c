// not 0:
// The items of a list run in any order, and GCC takes that of the fields.
void reach_error(void);
struct point { int x, y; };
int main(void) {
    int next = 0;
    struct point p = { .y = next++, .x = next++ };
    if (p.x == 0) reach_error();
    return 0;
}
