// not 0:
// Many threads raise the limit, besides one call by name.
#include <pthread.h>
static int max_depth;
static void walk(int depth) { if (depth >= max_depth) return; walk(depth + 1); }
static void *work(void *p) { max_depth += 100000; return 0; }
int main(void) {
    pthread_t t;
    for (int i = 0; i < 100; i++) { pthread_create(&t, 0, work, 0); pthread_join(t, 0); }
    work(0);
    walk(0);
}
