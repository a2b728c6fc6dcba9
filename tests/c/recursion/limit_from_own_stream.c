// not 0:
// The stream holds the program's own text.
#include <stdio.h>
static int limit = 10; static char text[] = "10000000";
static void walk(int depth) { if (depth >= limit) return; walk(depth + 1); }
int main(int argc, char **argv) { FILE *f = fmemopen(text, 8, "r"); fscanf(f, "%d", &limit); walk(0); return 0; }
