// not 0:
// The helper releases the lock only if it fails.
#include <pthread.h>
#include <stdlib.h>
#include <unistd.h>
static pthread_mutex_t a = PTHREAD_MUTEX_INITIALIZER;
static int state;
static int check(int bad) { if (bad) { pthread_mutex_unlock(&a); return -1; } return 0; }
static void *worker(void *p) { usleep(100000); pthread_mutex_lock(&a); if (check(p != 0)) return 0; state = 1; pthread_mutex_unlock(&a); return 0; }
void finish(void) {
    pthread_mutex_lock(&a); int was = state; pthread_mutex_unlock(&a);
    if (was) return;
    usleep(300000);
    pthread_mutex_lock(&a);
    if (state) return;
    pthread_mutex_unlock(&a);
}
int main(void) { pthread_t t; pthread_create(&t, 0, worker, 0); finish(); if (pthread_mutex_trylock(&a)) exit(77); pthread_mutex_unlock(&a); }
