// not 0:
// The lock is released before the jump, and again after it.
#include <pthread.h>
#include <setjmp.h>
static pthread_mutex_t a;
static jmp_buf on_error;
static int status;
static void step(int bad) { if (bad) { pthread_mutex_unlock(&a); longjmp(on_error, 1); } }
static void run(int bad) {
    pthread_mutex_lock(&a);
    if (setjmp(on_error)) { status = pthread_mutex_unlock(&a); return; }
    step(bad);
    pthread_mutex_unlock(&a);
}
int main(int argc, char **argv) {
    pthread_mutexattr_t kind;
    pthread_mutexattr_init(&kind);
    pthread_mutexattr_settype(&kind, PTHREAD_MUTEX_ERRORCHECK);
    pthread_mutex_init(&a, &kind);
    run(argc == 1);
    return status ? 42 : 0;
}
