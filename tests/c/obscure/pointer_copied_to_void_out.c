// not 0:
// `memcpy` copies a pointer to memory without a type.
#include <string.h>
void reach_error(void);
static int x; static void *held;
static void get(void *out){ memcpy(out,&held,sizeof held); }
int main(void){ int *p; held=&x; get(&p); *p=5; if (x==5) reach_error(); return 0; }
