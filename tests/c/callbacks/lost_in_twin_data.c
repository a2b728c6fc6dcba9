// not 0:
// The function lies in the `void *` of a struct that is taken for its base.
typedef void (*fn)(int);
static void walk(int n);
static void idle(int n) { (void)n; }
struct base { void *data; }; struct der { void *data; int k; };
static struct base b = { (void *)idle }, *cur = &b;
static void walk(int n) { ((fn)cur->data)(n + 1); }
int main(void) { static struct der d = { (void *)walk, 1 }; cur = (struct base *)&d; walk(0); return 0; }
