// 1: --counter d => error@ ...
#include <pthread.h>
void reach_error(void);
static int d;
int main(void){ pthread_key_t k; pthread_key_create(&k,0); pthread_setspecific(k,&d); int *p=pthread_getspecific(k); (*p)++; if (d==1) reach_error(); }
