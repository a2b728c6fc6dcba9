// 0: => !balanced@work
// 1: -- -DBUG => balanced@work
// The thread ends with the lock held, while the process goes on.
#include <pthread.h>
int is_done(void);
pthread_mutex_t lock;

static void *work(void *unused) {
    pthread_mutex_lock(&lock);
    if (is_done()) {
#ifndef BUG
        pthread_mutex_unlock(&lock);
#endif
        pthread_exit(NULL);
    }
    pthread_mutex_unlock(&lock);
    return NULL;
}

int main(void) {
    pthread_t worker;
    pthread_create(&worker, NULL, work, NULL);
    pthread_join(worker, NULL);
    return 0;
}
