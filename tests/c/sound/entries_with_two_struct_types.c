// not 0: --counter depth --entry begin --entry end --range 0..1
// A reader and a writer each have their own counter.
struct state { int depth; };
struct reader { struct state s; int fd; };
struct writer { struct state s; char *out; };
static int busy;
void begin(struct reader *r) { if (!busy) { busy = 1; r->s.depth++; } }
void end(struct writer *w) { if (busy) { busy = 0; w->s.depth--; } }
