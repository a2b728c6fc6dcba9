// not 0:
// GCC clears the rest of a struct of which a later item names a part.
void reach_error(void);
struct point { int x, y; };
struct shape { struct point p; int z; };
int main(void) {
    struct point usual = {1, 2};
    struct shape q = { .p = usual, .p.x = 5 };
    if (q.p.y == 0) reach_error();
    return 0;
}
