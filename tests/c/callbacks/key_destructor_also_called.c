// 1:
// The library may call the destructor with another argument than the files do.
#include <pthread.h>
#include <unistd.h>
static pthread_key_t key;
static void unwind(int n) { if (n > 0) unwind(n - 1); }
static void release(void *state) { unwind(state ? 100000000 : 1); }
static int levels;
static void *work(void *unused) { pthread_setspecific(key, &levels); return unused; }
int main(void) {
    pthread_t thread;
    release(0);
    pthread_key_create(&key, release);
    pthread_create(&thread, 0, work, 0);
    pthread_detach(thread);
    sleep(1);
    return 0;
}
