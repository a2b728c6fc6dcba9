// 1:
// The table and the pointer into it have compatible types that differ.
typedef void (*fn)(int);
static void walk(int c);
static void idle(int c) { (void)c; }
static void (*tab[2])() = {idle, idle};
static void set(void *q) {
    fn *p = q;
    *p = walk;
}
static void walk(int c) { tab[0](c); }
int main(void) {
    set(tab);
    walk(0);
    return 0;
}
