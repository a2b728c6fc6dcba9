// 0:
// not 0: -- -DBUG
// The error is reached in a thread that `main` starts.
#include <pthread.h>
void reach_error(void);

static void *worker(void *unused) {
#ifdef BUG
    reach_error();
#endif
    return 0;
}

int main(void) {
    pthread_t thread;
    pthread_create(&thread, 0, worker, 0);
    pthread_join(thread, 0);
}
