// 1:
//    cycle: unguarded, counts `limit` down from a start that the files do not bound
// A budget is no guard if the caller may make it as large as it likes, and the report says so.
struct walk { int limit; };
int more(void);

static void descend(struct walk *walk) {
    if (--walk->limit <= 0) return;
    if (more()) descend(walk);
    walk->limit++;
}

void run(int limit) {
    struct walk walk = { limit };
    descend(&walk);
}
