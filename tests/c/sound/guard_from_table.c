// not 0:
// The pointer to the counter also lies in a table.
#include <stdio.h>
#include <stdlib.h>
static int *slots[2];
static void block(int *depth) { if (*depth >= 100) return; ++*depth; int c=getchar(); if (c=='!') *slots[0]=1; if (c!=EOF) block(depth); --*depth; }
int main(void){ int **t=slots; *t=calloc(1,4); if(*t) block(*t); }
