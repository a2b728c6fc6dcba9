// not 0:
// The size is 0 as an `unsigned char`, so nothing is cleared.
#include <string.h>
void reach_error(void);
static void clear(void *p, unsigned char n){ memset(p,0,n); }
typedef struct { char pad[252]; int x; } B;
int main(void){ B b; b.x=4; clear(&b,sizeof b); if (b.x==4) reach_error(); return 0; }
