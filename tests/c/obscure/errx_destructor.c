// 1: --counter d => error@ ...
#include <err.h>
void reach_error(void);
int d;
__attribute__((destructor)) static void h(void){ if (d==1) reach_error(); }
int main(void){ d++; errx(0,"x"); }
