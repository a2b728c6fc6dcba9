// 1:
// It is not known which field an item without braces goes to.
typedef void (*handler)(void);
static void idle(void) {}
static void again(void);
struct entry { char tag[sizeof(double)]; handler run; };
static struct entry first = {"a", idle};
static void again(void) {
    struct entry own = {1, 2, 3, 4, 5, 6, 7, 8, again};
    own.run();
}
int main(void) { first.run(); again(); }
