// not 0:
// A method takes a lock that its caller does not name.
#include <pthread.h>
static pthread_mutex_t a = PTHREAD_MUTEX_INITIALIZER, b = PTHREAD_MUTEX_INITIALIZER;
static void file_begin(void) { pthread_mutex_lock(&b); }
static void file_end(void) { pthread_mutex_unlock(&b); }
static void nothing(void) {}
static const struct ops { void (*begin)(void), (*end)(void); } kinds[] = { { nothing, nothing }, { file_begin, file_end } };
static int calls;
static void update(const struct ops *ops, int bad) {
#ifndef ALONE
    pthread_mutex_lock(&a); calls++; pthread_mutex_unlock(&a);
#endif
    ops->begin();
    if (bad) return; /* keeps b */
    ops->end();
}
int main(int argc, char **argv) { update(&kinds[argc & 1], argc == 1); return 0; }
