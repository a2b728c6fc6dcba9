// not 0: --pair db_lock,db_unlock
// The functions of the pair take a lock, which guards the flag.
#include <pthread.h>
#include <unistd.h>
static pthread_mutex_t a = PTHREAD_MUTEX_INITIALIZER;
static int state;
static void db_lock(void) { pthread_mutex_lock(&a); }
static void db_unlock(void) { pthread_mutex_unlock(&a); }
static void *worker(void *p) { db_lock(); state = 1; db_unlock(); return p; }
static void finish(void) {
    pthread_t t;
    db_lock();
    if (state) { db_unlock(); return; }
    pthread_create(&t, 0, worker, 0);
    db_unlock();
    usleep(100000);
    db_lock();
    if (state) return; /* keeps a */
    db_unlock();
}
int main(void) { finish(); return 0; }
