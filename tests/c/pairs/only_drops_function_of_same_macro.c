// not 0: --only balanced@table_put
// Two functions stand at one place, and each has its own verdict.
#include <pthread.h>
static pthread_mutex_t a = PTHREAD_MUTEX_INITIALIZER, b = PTHREAD_MUTEX_INITIALIZER;
#define DEFINE(n) \
    static int n##_get(int k) { pthread_mutex_lock(&a); if (k < 0) return 0; pthread_mutex_unlock(&a); return 0; } \
    static void n##_put(int k) { n##_get(k); pthread_mutex_lock(&b); if (k == 1) return; pthread_mutex_unlock(&b); }
DEFINE(table)
int main(int argc, char **argv) { table_put(argc); return 0; }
