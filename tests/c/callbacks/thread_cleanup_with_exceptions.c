// not 0: -- -fexceptions
// With `-fexceptions`, glibc calls the handler from an inline function.
#include <pthread.h>
static void work(void *p) {
    pthread_cleanup_push(work, p);
    pthread_cleanup_pop(1);
}
int main(void) { work(0); }
