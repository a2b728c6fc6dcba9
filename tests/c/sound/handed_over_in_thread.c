// A thread leaves a handler behind, which steps the counter at the end.
// not 0: --counter live --range 0..1
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
static int live;
static void drop(void) { live--; printf("%d\n", live); }
static pthread_once_t once = PTHREAD_ONCE_INIT;
static void make(void) { atexit(drop); }
static void *work(void *arg) {
    pthread_once(&once, make);
    return arg;
}
int main(void) {
    pthread_t t;
    live++;
    live--;
    pthread_create(&t, NULL, work, NULL);
    pthread_join(t, NULL);
    printf("%d\n", live);
    return 0;
}
