// 1:
// One struct has a field where the other, which is filled from it, has padding.
#include <string.h>
typedef void (*fn)(void);
static void idle(void) {}
static void run(void);
struct old_ops { int version; fn call; };
struct new_ops { int version, flags; fn call; };
static struct old_ops ops = {1, idle};
static void install(const void *given) { memcpy(&ops, given, sizeof ops); }
static void run(void) { ops.call(); }
int main(void) { struct new_ops mine = {2, 0, run}; install(&mine); run(); }
