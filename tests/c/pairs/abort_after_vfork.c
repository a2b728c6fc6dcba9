// 0: => !balanced@take !balanced@give !balanced@update
// A `vfork` returns twice, but that does not make a jump of each call that may abort.
#include <pthread.h>
#include <stdlib.h>
#include <unistd.h>
void log_error(void);
pthread_mutex_t lock;

void take(void) { if (pthread_mutex_lock(&lock)) abort(); }
void give(void) { if (pthread_mutex_unlock(&lock)) abort(); }

void spawn(void) { if (vfork() == 0) _exit(0); }

void update(void) {
    take();
    log_error();
    give();
}
