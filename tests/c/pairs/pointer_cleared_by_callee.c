// not 0:
// The pointer to the lock is cleared while the lock is held.
#include <pthread.h>
#include <stdlib.h>
static pthread_mutex_t a = PTHREAD_MUTEX_INITIALIZER;
static pthread_mutex_t *guard = &a;
static void take(pthread_mutex_t *m) { if (m) pthread_mutex_lock(m); }
static void give(pthread_mutex_t *m) { if (m) pthread_mutex_unlock(m); }
static void stop_locking(void) { guard = NULL; }
static void stop(void) { stop_locking(); }
static void work(int is_last) { take(guard); if (is_last) stop(); give(guard); }
int main(int argc, char **argv) { work(argc == 1); return 0; }
