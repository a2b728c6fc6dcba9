// not 0: --pair take,give
// The pair is a lock of its own, and guards the flag.
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>
static atomic_int held;
static int state;
void take(void) { while (atomic_exchange(&held, 1)) {} }
void give(void) { atomic_store(&held, 0); }
static void *worker(void *p) { usleep(100000); take(); state = 1; give(); return 0; }
void finish(void) {
    take(); int was = state; give();
    if (was) return;
    usleep(300000);
    take();
    if (state) return;
    give();
}
int main(void) { pthread_t t; pthread_create(&t, 0, worker, 0); finish(); if (held) exit(77); }
