// not 0:
// A `return` within an initialiser runs no cleanup for that variable.
#include <pthread.h>
#define TRY(call) ({ int r_ = (call); if (r_ < 0) return r_; r_; })
static pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;
static void finish(int *slot) { (void)slot; pthread_mutex_unlock(&m); }
static int find(int key) { return key > 1 ? key : -1; }
static int use(int key) {
    pthread_mutex_lock(&m);
    int slot __attribute__((cleanup(finish))) = TRY(find(key));
    return slot;
}
int main(int argc, char **argv) {
    use(argc);
#ifdef CONFIRM
    if (pthread_mutex_trylock(&m)) return 42;
#endif
    return 0;
}
