// not 0:
// In standard C, `struct base;` declares no member.
void reach_error(void);
struct base { int kind; };
struct derived { struct base; int x; };
int main(void) {
    struct derived d = {1};
    if (d.x == 1) reach_error();
    return 0;
}
