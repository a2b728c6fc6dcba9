// 0: => !recursion@descend
// not 0: -- -DBUG
// Each of two routes has a guard, but resets the counter of the other.
int more(void);

#ifdef BUG
#define OTHER(count) 0
#else
#define OTHER(count) count
#endif

static void descend(int lists, int maps) {
    if (more()) {
        if (lists < 9) descend(lists + 1, OTHER(maps));
    } else if (maps < 9) {
        descend(OTHER(lists), maps + 1);
    }
}

void run(void) {
    descend(0, 0);
}
