// not 0:
// The pointer is still null unless `main` has set it.
#include <pthread.h>
static pthread_mutex_t a = PTHREAD_MUTEX_INITIALIZER;
static pthread_mutex_t *guard;
static void give(pthread_mutex_t *m) { if (m) pthread_mutex_unlock(m); }
static void work(int has_work) { if (has_work) { pthread_mutex_lock(&a); give(guard); } }
int main(int argc, char **argv) { if (argc > 1) guard = &a; work(argc); return 0; }
