// not 0: --counter depth --balanced flush
// The function is called only by a handler, after `main` has set the counter.
#include <unistd.h>
#include <stdlib.h>
static int depth;
static void flush(void) { if (depth > 1) depth = 0; }
static void bye(void) { int before = depth; flush(); if (depth != before) _exit(42); }
int main(void) { atexit(bye); depth += 2; return 0; }
