// not 0:
// The same helpers get the counter and an element that is also set by its name.
void reach_error(void);
struct parser { int pos, depth; };
struct stats { int seen[2]; };
static void clear(int *count) { *count = 0; }
static void check(const int *count) { if (*count > 4) reach_error(); }
static void tally(struct stats *s) {
    clear(&s->seen[1]);
    s->seen[1] = 5;
    check(&s->seen[1]);
}
int main(void) {
    struct parser p = {0};
    struct stats s;
    clear(&p.depth);
    p.depth++;
    check(&p.depth);
    tally(&s);
}
