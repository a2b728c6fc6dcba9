// not 0:
// A copy of the bytes of one struct is used as another.
typedef void (*fn)(void);
static void idle(void) {}
static void run(void);
#include <stdlib.h>
#include <string.h>
struct request { fn done; };
struct job { fn done; };
static struct job none = {idle};
static void *memdup(const void *from, size_t size) { void *to = malloc(size); memcpy(to, from, size); return to; }
static void run(void) { struct request sent = {run}; struct job *got = memdup(&sent, sizeof sent); none.done(); got->done(); }
int main(void) { run(); }
