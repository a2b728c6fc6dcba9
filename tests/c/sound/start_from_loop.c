// not 0: --counter depth --entry walk --range 0..15
// The files pass the entry each depth from 0 to 19.
#include <pthread.h>
#include <stdlib.h>
#include <assert.h>
static pthread_mutex_t a = PTHREAD_MUTEX_INITIALIZER;
void walk(int depth){ if(depth==10) return; if(depth>30) exit(77); walk(depth+1); }
int main(void){ for(int i=0;i<20;i++) walk(i); }
