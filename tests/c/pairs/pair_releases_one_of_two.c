// not 0: --pair begin,end --balanced work
// `end` releases only one of the locks of `begin`.
#include <pthread.h>
#include <assert.h>
static pthread_mutex_t a = PTHREAD_MUTEX_INITIALIZER, b = PTHREAD_MUTEX_INITIALIZER;
void begin(void){ pthread_mutex_lock(&a); pthread_mutex_lock(&b); }
void end(void){ pthread_mutex_unlock(&a); }
void work(void){ begin(); end(); }
int main(void){ work(); return pthread_mutex_trylock(&b)?77:0; }
