// not 0:
// A pointer in a row of a matrix has no name, and is redirected.
void reach_error(void);
struct S { int depth; };
static struct S a, b = {5};
static void f(struct S *g[][2]) {
    if (g[0][1]->depth) return;
    g[0][1] = &b;
    if (g[0][1]->depth == 5) reach_error();
}
int main(void) { struct S *g[2][2] = {{&a, &a}, {&a, &a}}; f(g); a.depth++; return 0; }
