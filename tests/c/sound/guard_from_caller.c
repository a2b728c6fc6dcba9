// 0:
//    assumption: it points to nothing that the files set by name
// The caller may pass the address of a field that is also set by its name.
#include <stdio.h>
struct parser {
    int pos, depth;
};
int *counter_of(struct parser *p) { return &p->depth; }
void block(int *depth, struct parser *p) {
    if (*depth >= 100) return;
    ++*depth;
    int c = getchar();
    if (c == '!') p->depth = 1;
    if (c != EOF) block(depth, p);
    --*depth;
}
