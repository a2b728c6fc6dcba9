// not 0:
// `strtol` leaves a pointer into its buffer.
#include <stdlib.h>
#include <string.h>
void reach_error(void);
int main(void){ char x[8]="1,2",*end; x[1]=','; strtol(x,&end,10); if(x[1]!=',') return 0; *end=0; if (x[1]==0) reach_error(); return 0; }
