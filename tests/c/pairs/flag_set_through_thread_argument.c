// not 0:
// Another thread sets the flag through a pointer.
#include <pthread.h>
#include <unistd.h>
static pthread_mutex_t a = PTHREAD_MUTEX_INITIALIZER;
static int state;
static void *worker(void *p) { int *flag = p; usleep(50000); pthread_mutex_lock(&a); *flag = 1; pthread_mutex_unlock(&a); return 0; }
static void finish(void) {
    pthread_t t;
    pthread_create(&t, 0, worker, &state);
    pthread_mutex_lock(&a);
    if (state) { pthread_mutex_unlock(&a); return; }
    pthread_mutex_unlock(&a);
    usleep(200000);
    pthread_mutex_lock(&a);
    if (state) return; /* keeps a */
    pthread_mutex_unlock(&a);
}
int main(void) { finish(); return 0; }
