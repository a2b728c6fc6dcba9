// Either call may be the last to set the field.
// not 0:
void reach_error(void);
struct state { int mode; };
static int set(struct state *s, int mode) { s->mode = mode; return 0; }
static void both(int first, int second) {}
int main(void) {
    struct state s = {0};
    both(set(&s, 1), set(&s, 2));
    if (s.mode == 1) reach_error();
}
