// not 0:
// The argument that may be null is not the lock, so `finish` is no wrapper.
#include <pthread.h>
#include <stdlib.h>
static pthread_mutex_t a = PTHREAD_MUTEX_INITIALIZER;
static void store_and_unlock(int *out) { *out = 1; pthread_mutex_unlock(&a); }
static void finish(int *out) { if (!out) return; store_and_unlock(out); }
static void update(int *out) { pthread_mutex_lock(&a); finish(out); }
int main(int argc, char **argv) { int n; update(argc == 1 ? NULL : &n); return 0; }
