// not 0:
// The pointer to the counter leads to a variable of the other sign.
#include <stdio.h>
static unsigned level;
static void block(int *depth) { if (*depth >= 100) return; ++*depth; int c=getchar(); if (c=='!') level=1; if (c!=EOF) block(depth); --*depth; }
int main(void){ block((int*)&level); }
