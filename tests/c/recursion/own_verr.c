// 0: => !recursion@descend
// 1: -- -DBUG => recursion@descend
// The guard calls a function that has the name of one in <err.h>, but may return.
void verr(const char *message);
static int depth;

void descend(void) {
    if (depth > 9) {
        verr("too deep");
#ifndef BUG
        return;
#endif
    }
    depth++;
    descend();
    depth--;
}
