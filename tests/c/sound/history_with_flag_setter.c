// not 0:
// An entry sets the flag that lets the counter drift.
static int depth, cancelled;
void cancel(void) { cancelled = 1; }
int parse(const char *s) {
    if (cancelled) {
        cancelled = 0;
        depth--;
        return 0;
    }
    if (depth >= 100) return -1;
    if (*s != '(') return 0;
    depth++;
    int r = parse(s + 1);
    depth--;
    return r + 1;
}
