// 0: --counter depth
// 1: --counter depth -- -DAS_NUMBER => assert@ ...
// 1: --counter depth -- -DFILLED_IN => assert@ ...
// 1: --counter depth -- -DIN_SLOT => assert@ ...
// 1: --counter depth -- -DBEHIND_VOID => assert@ ...
// 1: --counter depth -- -DBY_WRAPPER => assert@ ...
// Code without a body gets a function in a roundabout way, and may call it.
#include <assert.h>
typedef void (*Hook)(void);
struct methods { Hook run; int kind; };
struct request { void *data; };
void take_number(long), take_filler(void (*)(struct methods *)), take_request(struct request *);
void take_any(void *), tick(void);
Hook *slot(void);
static int depth;

static void step(void) { depth++; }
#ifdef FILLED_IN
static void fill(struct methods *methods) { methods->run = step; }
#endif
static void forward(void *object) { take_any(object); }

int main(void) {
#ifdef AS_NUMBER
    take_number((long)step);
#elif defined FILLED_IN
    take_filler(fill);
#elif defined IN_SLOT
    *slot() = step;
#elif defined BEHIND_VOID
    struct methods methods = { step };
    take_request(&(struct request){ &methods });
#elif defined BY_WRAPPER
    struct methods methods = { step };
    methods.run();
    depth = 0;
    forward(&methods);
#endif
    tick();
    assert(depth == 0);
}
