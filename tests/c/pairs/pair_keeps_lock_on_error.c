// not 0: --pair 'begin if result == 0,end'
// `begin` keeps its lock even if it fails.
#include <pthread.h>
#include <assert.h>
static pthread_mutex_t a = PTHREAD_MUTEX_INITIALIZER;
int closed;
int begin(void){ pthread_mutex_lock(&a); if(closed) return -1; return 0; }
void end(void){ pthread_mutex_unlock(&a); }
void work(void){ if(begin()!=0) return; end(); }
int main(void){ closed=1; work(); return pthread_mutex_trylock(&a)?77:0; }
