// 1: --counter depth --entry eval --range 0..1
// A pointer that is `noreturn` may lead to a throw.
struct host { void (*raise)(const char *) __attribute__((noreturn)); };
static int depth;
void eval(struct host *h, int bad) { depth++; if (bad) h->raise("bad"); depth--; }
