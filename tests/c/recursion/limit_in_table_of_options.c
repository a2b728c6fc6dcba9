// not 0:
// `memcpy` sets the limit through a table of options.
#include <string.h>
static int limit = 10; static const int big = 10000000;
static struct opt { void *to; const void *dflt; size_t n; } o[] = { { &limit, &big, sizeof big } };
static void walk(int depth) { if (depth >= limit) return; walk(depth + 1); }
int main(int argc, char **argv) { for (int i = 0; i < 1; i++) memcpy(o[i].to, o[i].dflt, o[i].n); walk(0); return 0; }
