// not 0:
// The library computes the limit from constants.
#include <stdlib.h>
static int limit;
static void walk(int depth) { if (depth >= limit) return; walk(depth + 1); }
int main(int argc, char **argv) { limit = div(20000000, 2).quot; walk(0); return 0; }
