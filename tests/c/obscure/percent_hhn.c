// not 0:
// `%hhn` stores through a pointer to a byte.
void reach_error(void);
#include <stdio.h>
int main(void){ signed char x=0; char b[9]; snprintf(b,9,"ab%hhn",&x); if (x==2) reach_error(); return 0; }
