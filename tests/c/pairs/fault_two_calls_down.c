// 0: --balanced serve --only balanced@serve
// 3: --balanced serve --only balanced@serve -- -DBUG
// `--balanced` must not prove a function whose callee's callee may keep a lock.
#include <pthread.h>
int failed(void);
static pthread_mutex_t lock;

static void update(void) {
    pthread_mutex_lock(&lock);
#ifdef BUG
    if (failed()) return;
#endif
    pthread_mutex_unlock(&lock);
}

static void handle(void) { update(); }
void serve(void) { handle(); }
