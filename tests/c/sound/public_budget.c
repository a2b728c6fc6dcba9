// not 0: --counter fuel --entry run --max-stack 20
// The caller may fill a public budget with any value.
#include <stdio.h>
int fuel; /* The caller sets it before `run`. */
static void value(const char *s) { if (fuel <= 0) return; fuel--; if (*s == '[') value(s + 1); else printf("%d left\n", fuel); fuel++; }
void run(const char *s) { value(s); }
