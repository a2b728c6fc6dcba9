// not 0: --counter budget --entry use --range 0..10
// One global has an initialiser, and the other is zero.
#define SEE(n) puts("x")
struct S { int budget; };
struct S usual = {10}, spare;
void use(struct S *s) { s->budget--; SEE(s->budget); s->budget++; }
