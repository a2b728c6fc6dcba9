// not 0: --counter users --entry acquire --entry release --range 0..1
// The entries step two instances behind two pointers of one struct.
#include <assert.h>
#include <stdlib.h>
struct queue { int kind; int users; };
struct conn { struct queue *in, *out; };
static int busy;
struct conn *conn_new(void) {
    struct conn *h = malloc(sizeof *h);
    h->in = calloc(1, sizeof *h->in);
    h->out = calloc(1, sizeof *h->out);
    return h;
}
void acquire(struct conn *h) { if (!busy) { h->in->users++; busy = 1; } }
void release(struct conn *h) { if (busy) { h->out->users--; busy = 0; } }
