// not 0:
// Another thread sets the flag with the whole of its struct.
#include <pthread.h>
#include <unistd.h>
static pthread_mutex_t a = PTHREAD_MUTEX_INITIALIZER;
static struct job { int id, done; } job;
static void set(void) { struct job next = { 7, 1 }; pthread_mutex_lock(&a); job = next; pthread_mutex_unlock(&a); }
static void *worker(void *p) { set(); return p; }
static void finish(void) {
    pthread_t t;
    pthread_mutex_lock(&a);
    if (job.done) { pthread_mutex_unlock(&a); return; }
    pthread_create(&t, 0, worker, 0);
    pthread_mutex_unlock(&a);
    usleep(100000);
    pthread_mutex_lock(&a);
    if (job.done) return; /* keeps a */
    pthread_mutex_unlock(&a);
}
int main(void) { finish(); return 0; }
