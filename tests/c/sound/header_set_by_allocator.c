// not 0:
// The allocator sets the header that all objects begin with.
#include <stdlib.h>
#include <time.h>
void reach_error(void);
struct hdr {
    int type;
};
struct str {
    int type;
    int len;
};
static void *new_obj(int type, size_t n) {
    struct hdr *h = calloc(1, n);
    if (!h) exit(0);
    h->type = type;
    return h;
}
int main(void) {
    struct str *s = new_obj(3, sizeof *s);
    if (s->type == 3) reach_error();
    return 0;
}
