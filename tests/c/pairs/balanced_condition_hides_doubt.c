// not 0: --balanced 'check if result == 0' --balanced poll_once
// `--balanced` with a condition leaves the other returns of `check` undecided.
#include <pthread.h>
pthread_mutex_t a = PTHREAD_MUTEX_INITIALIZER;
static int check(int bad) { if (bad) { pthread_mutex_unlock(&a); return -1; } return 0; }
void poll_once(int bad) { check(bad); }
