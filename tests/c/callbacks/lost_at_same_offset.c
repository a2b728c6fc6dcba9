// not 0:
// Two structs in a union have a function at one offset, after different fields.
typedef void (*fn)(int);
static void walk(int n);
static void idle(int n) { (void)n; }
union u { struct { int a, b; fn f; } x; struct { long l; fn f; } y; };
static union u v;
static void walk(int n) { v.y.f(n + 1); }
int main(void) { v.y.f = idle; v.x.f = walk; walk(0); return 0; }
