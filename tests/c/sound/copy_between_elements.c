// Two elements with unknown indices are not one, so the copy may change the first.
// not 0:
// not 0: --counter level
void reach_error(void);
int pick(void);
struct node { int level; };
static struct node nodes[2];
int main(void) {
    struct node *first = &nodes[0], *second = &nodes[1];
    second->level = 1;
    first->level = 0;
    int to = pick() & 1, from = pick() & 1;
    nodes[to].level = nodes[from].level;
    if (first->level) reach_error();
}
