// not 0:
// A local struct is shared once a thread is handed it.
#include <pthread.h>
static pthread_mutex_t a = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
struct job { int done, failed; };
static void *worker(void *p) {
    struct job *job = p;
    pthread_mutex_lock(&a); job->done = job->failed = 1; pthread_cond_signal(&changed); pthread_mutex_unlock(&a);
    return 0;
}
static void run(void) {
    pthread_t t;
    struct job job = { 0, 0 };
    pthread_create(&t, 0, worker, &job);
    pthread_mutex_lock(&a);
    while (!job.done) pthread_cond_wait(&changed, &a);
    if (job.failed) return; /* keeps a */
    pthread_mutex_unlock(&a);
}
int main(void) { run(); return 0; }
