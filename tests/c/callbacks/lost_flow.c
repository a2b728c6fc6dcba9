// 0:
// 1: -- -DGETTER => recursion@again
// 1: -- -DOFFSET => recursion@again
// 1: -- -DUNION => recursion@again
// A function gets into a slot by a way that does not name the slot.
#include <stddef.h>
#include <string.h>
typedef void (*Hook)(void);

static void idle(void) {}
static Hook single = idle;
static union { struct table { Hook open, close; } named; Hook all[2]; } both = { { idle, idle } };
static struct device { int kind; Hook run; } device = { 0, idle };

static void again(void) {
    single();
    device.run();
    both.named.close();
}

static void get(void *place, void *symbol) { memcpy(place, &symbol, sizeof symbol); }

int main(void) {
#ifdef GETTER
    get(&single, again);
#elif defined OFFSET
    *(Hook *)((char *)&device + offsetof(struct device, run)) = again;
#elif defined UNION
    both.all[1] = again;
#endif
    again();
}
