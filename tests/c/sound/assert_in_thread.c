// 3: --counter depth
// The `assert` fails in a thread that only reads the counter.
#include <pthread.h>
#include <assert.h>
static int depth;
static void emit(void) { assert(depth > 0); }
static void *worker(void *p) { emit(); return p; }
int main(void) { pthread_t t; depth++; emit(); depth--; pthread_create(&t, 0, worker, 0); pthread_join(t, 0); return 0; }
