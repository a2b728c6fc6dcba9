// 1:
// `strdup` calls the program's own `malloc`.
#include <stddef.h>
#include <stdlib.h>
#include <string.h>
static char *last;
void *malloc(size_t n) { static char a[1 << 16]; static size_t used; last = strdup("malloc"); used += n; return a + used - n; }
int main(void) { return !malloc(16); }
