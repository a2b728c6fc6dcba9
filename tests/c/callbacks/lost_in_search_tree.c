// 1:
// The address is a key in a tree of the C library.
#include <search.h>
typedef void (*handler)(void);
static void idle(void) {}
static void again(void);
static void *root;
static int same(const void *a, const void *b) { return 0; }
static void again(void) {
    void **node = tfind(0, &root, same);
    handler run = node ? (handler)*node : idle;
    run();
}
int main(void) { tsearch((void *)again, &root, same); again(); }
