// not 0:
// The memory of `strdup` is new, but it is not unset.
#include <string.h>
void reach_error(void);
int main(void){ char *x=strdup("ab"); if(!x) return 0; if(*x=='a') reach_error(); char c=0; x=&c; ++*x; return 0; }
