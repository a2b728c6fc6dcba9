// not 0: --counter depth --entry walk --range 0..15
// The files pass the entry a sum.
#include <pthread.h>
#include <stdlib.h>
#include <assert.h>
static pthread_mutex_t a = PTHREAD_MUTEX_INITIALIZER;
void walk(int depth){ if(depth>15) exit(77); if(depth>=10) return; walk(depth+1); }
int main(void){ int base=10; walk(base+10); }
