// not 0:
// The only handler frees a buffer, so a thread that is cancelled keeps the lock.
#include <pthread.h>
#include <stdlib.h>
#include <unistd.h>
static pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;
static void *work(void *a) {
    char *b = malloc(9);
    pthread_cleanup_push(free, b);
    pthread_mutex_lock(&m); sleep(3); pthread_mutex_unlock(&m);
    pthread_cleanup_pop(1);
    return 0;
}
int main(void) {
    pthread_t t; pthread_create(&t, 0, work, 0); usleep(100000); pthread_cancel(t); pthread_join(t, 0);
    return 0;
}
