// not 0:
// `strsep` writes through the pointer that it finds in its argument.
#include <string.h>
void reach_error(void);
int main(void){ char x[8]="1,2,3",*p=x; x[1]=','; strsep(&p,","); if (x[1]==0) reach_error(); return 0; }
