// not 0: --counter depth --balanced reset --entry main
// The instance that is changed has no name that a caller knows.
#include <assert.h>
typedef struct { int depth; int err; } P;
static P top, subs[4];
void reset(int i) { subs[i].depth = 0; }
int main(int argc, char **argv) { top.depth = 0; subs[argc & 3].depth = 5; reset(argc & 3); return subs[argc & 3].depth != 5 ? 42 : 0; }
