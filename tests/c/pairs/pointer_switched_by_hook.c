// not 0:
// A function behind a pointer switches the lock.
#include <pthread.h>
static pthread_mutex_t a = PTHREAD_MUTEX_INITIALIZER, b = PTHREAD_MUTEX_INITIALIZER;
static pthread_mutex_t *current = &a;
static void rotate(void) { current = &b; }
static void idle(void) {}
static void (*hooks[])(void) = { idle, rotate };
static void run_hook(int i) { hooks[i](); }
static void work(int i) { pthread_mutex_lock(current); run_hook(i); pthread_mutex_unlock(current); }
int main(int argc, char **argv) { pthread_mutex_lock(&b); work(argc & 1); return 0; }
