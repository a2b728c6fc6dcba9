// 1: --counter d => error@ ...
#include <stdlib.h>
#include <signal.h>
void reach_error(void);
int d;
void h(int s){ if (d==1) reach_error(); }
int main(void){ signal(SIGABRT,h); d++; abort(); }
