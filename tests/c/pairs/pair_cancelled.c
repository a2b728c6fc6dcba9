// 3: --pair spin_lock,spin_unlock
// The thread may be cancelled between the calls of a pair.
#include <pthread.h>
#include <stdatomic.h>
#include <unistd.h>
static atomic_int held;
void spin_lock(void) { while (atomic_exchange(&held, 1)) {} }
void spin_unlock(void) { held = 0; }
static void *run(void *unused) { spin_lock(); sleep(5); spin_unlock(); return unused; }
int main(void) {
    pthread_t thread;
    pthread_create(&thread, 0, run, 0);
    pthread_cancel(thread);
    pthread_join(thread, 0);
    return held ? 42 : 0;
}
