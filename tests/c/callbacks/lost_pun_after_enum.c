// 1:
// Two structs begin alike, but for an `enum` in place of an `int`.
typedef void (*handler)(void);
static void idle(void) {}
static void again(void);
enum kind { PLAIN, FANCY };
struct base { int kind; handler run; };
struct derived { enum kind kind; handler run; int more; };
static struct base plain = {PLAIN, idle}, *current = &plain;
static struct derived fancy = {FANCY, again, 0};
static void again(void) { current->run(); }
int main(void) { current = (struct base *)&fancy; again(); }
