// not 0:
// The function that would release the lock jumps first.
#include <pthread.h>
#include <setjmp.h>
static pthread_mutex_t a = PTHREAD_MUTEX_INITIALIZER;
static jmp_buf on_error;
static void commit(int bad) { if (bad) longjmp(on_error, 1); pthread_mutex_unlock(&a); }
static void save(int bad) { pthread_mutex_lock(&a); commit(bad); }
int main(int argc, char **argv) { if (!setjmp(on_error)) save(argc == 1); return 0; }
