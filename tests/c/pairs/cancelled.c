// 0:
//    assumption: no thread is cancelled while it holds a lock
// A cancellation is not followed, and a program that cancels is told so.
#include <pthread.h>
#include <unistd.h>
pthread_mutex_t lock;

void work(void) {
    pthread_mutex_lock(&lock);
    sleep(1);
    pthread_mutex_unlock(&lock);
}

void stop(pthread_t worker) { pthread_cancel(worker); }
