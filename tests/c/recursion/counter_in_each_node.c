// 0: => !recursion@resolve
// 1: -- -DBUG
//    cycle: evades_guard, goes on with another `depth` in each round
// A depth that each catalog keeps for itself stops a loop of catalogs, but not a long chain.
struct catalog { int depth; struct catalog *next; };

void resolve(struct catalog *catalog) {
    if (!catalog || catalog->depth > 50) return;
    catalog->depth++;
#ifdef BUG
    resolve(catalog->next);
#else
    resolve(catalog);
#endif
    catalog->depth--;
}
