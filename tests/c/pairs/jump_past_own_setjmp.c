// not 0:
// A jump to the outer buffer leaves the lock held.
#include <pthread.h>
#include <setjmp.h>
static pthread_mutex_t a = PTHREAD_MUTEX_INITIALIZER;
static jmp_buf on_error, on_fatal;
static void step(int how) { if (how == 1) longjmp(on_fatal, 1); if (how == 2) longjmp(on_error, 1); }
static void run(int how) {
    pthread_mutex_lock(&a);
    if (!setjmp(on_error)) step(how);
    pthread_mutex_unlock(&a);
}
int main(int argc, char **argv) { if (!setjmp(on_fatal)) run(argc); return 0; }
