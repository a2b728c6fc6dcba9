// not 0:
// Under the lock, the library fills the struct that holds the flag.
#include <pthread.h>
#include <sys/stat.h>
static pthread_mutex_t a = PTHREAD_MUTEX_INITIALIZER;
static struct stat info;
static void *worker(void *p) { pthread_mutex_lock(&a); stat(".", &info); pthread_mutex_unlock(&a); return 0; }
void finish(void) {
    pthread_t t;
    info.st_mode = 0;
    pthread_create(&t, 0, worker, 0);
    for (volatile int i = 0; i < 100000000; i++) {}
    pthread_mutex_lock(&a);
    if (info.st_mode) return;
    pthread_mutex_unlock(&a);
}
