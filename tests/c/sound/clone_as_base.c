// not 0:
// A clone that is made as the base struct has the fields of the derived one too.
#include <stdlib.h>
#include <string.h>
#include <time.h>
void reach_error(void);
struct in {
    int k;
    size_t size;
};
struct s {
    struct in b;
    int on;
};
static struct in *dupl(const struct in *p) {
    struct in *q = calloc(1, p->size);
    if (q) memcpy(q, p, p->size);
    return q;
}
int main(void) {
    struct s a = {{1, sizeof a}, 1};
    struct s *c = (struct s *)dupl(&a.b);
    if (c && c->on) reach_error();
    return 0;
}
