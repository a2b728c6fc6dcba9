// 1: --counter d => error@ ...
#include <stdlib.h>
#include <pthread.h>
void reach_error(void);
int d;
void h(void){ if (d==1) reach_error(); }
int main(void){ atexit(h); d++; pthread_exit(0); }
