// 3: --counter depth --entry run --entry stop --range 0..1
// The thread may be cancelled with the counter raised.
#include <pthread.h>
#include <unistd.h>
static int depth;
void *run(void *arg) {
    depth++;
    sleep(5);
    depth--;
    return arg;
}
void stop(pthread_t t) { pthread_cancel(t); pthread_join(t, 0); }
