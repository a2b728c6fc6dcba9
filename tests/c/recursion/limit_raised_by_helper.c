// 0: => !recursion@descend
// 1: -- -DBUG => recursion@descend
// The recursion doubles its own limit through a helper that is four calls away.
static int limit = 4;
static int depth;

static void set_limit(int size) { limit = size; }
static void resize(int size) { set_limit(size); }
static void reserve(int size) { resize(size); }
static void grow(int size) { reserve(size * 2); }

void descend(void) {
    if (depth >= limit) return;
    depth++;
#ifdef BUG
    if (depth == limit) grow(limit);
#endif
    descend();
    depth--;
}
