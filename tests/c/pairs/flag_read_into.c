// not 0:
// Under the lock, the library reads into the flag.
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
static pthread_mutex_t a = PTHREAD_MUTEX_INITIALIZER;
static int state;
static void *worker(void *p) { FILE *f = fmemopen("yes!", 4, "r"); usleep(100000); pthread_mutex_lock(&a); fread(p, sizeof(int), 1, f); pthread_mutex_unlock(&a); return 0; }
void finish(void) {
    pthread_mutex_lock(&a); int was = state; pthread_mutex_unlock(&a);
    if (was) return;
    usleep(300000);
    pthread_mutex_lock(&a);
    if (state) return;
    pthread_mutex_unlock(&a);
}
int main(void) { pthread_t t; pthread_create(&t, 0, worker, &state); finish(); if (pthread_mutex_trylock(&a)) exit(77); pthread_mutex_unlock(&a); }
