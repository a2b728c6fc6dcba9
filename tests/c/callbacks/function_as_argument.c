// 0:
// 1: -- -DSORT => recursion@step
// 1: -- -DTHREAD => recursion@step
// A function that recurses without end arrives as the context of a comparator or of a thread.
#define _GNU_SOURCE
#include <pthread.h>
#include <stdlib.h>
typedef void (*action)(void);
static int compare(const void *left, const void *right, void *context);

static void step(void) {
#ifdef SORT
    int numbers[2] = { 0 };
    qsort_r(numbers, 2, sizeof *numbers, compare, step);
#elif defined THREAD
    step();
#endif
}

static int compare(const void *left, const void *right, void *context) {
    ((action)context)();
    return 0;
}

static void *worker(void *context) {
    ((action)context)();
    return 0;
}

int main(void) {
#ifdef SORT
    step();
#else
    pthread_t thread;
    pthread_create(&thread, 0, worker, step);
    pthread_join(thread, 0);
#endif
}
