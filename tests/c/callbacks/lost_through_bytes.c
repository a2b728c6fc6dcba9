// not 0:
// One struct is copied into a buffer, and another is filled from it.
#include <string.h>
typedef void (*fn)(void);
static void idle(void) {}
static void run(void);
struct request { int id; fn done; };
struct job { int id; fn done; };
static char queue[64];
static void run(void) {
    struct request sent = {1, run};
    struct job got = {0, idle};
    memcpy(queue, &sent, sizeof sent);
    memcpy(&got, queue, sizeof got);
    got.done();
}
int main(void) { run(); }
