// not 0:
// `strtok` writes to the buffer of an earlier call.
#include <stdlib.h>
#include <string.h>
void reach_error(void);
int main(void){ char x[8]="1,2,3"; strtok(x,","); if(x[3]!=',') return 0; strtok(NULL,","); if (x[3]==0) reach_error(); return 0; }
