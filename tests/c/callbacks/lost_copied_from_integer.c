// not 0:
// `memcpy` copies an integer into a pointer to a function.
#include <string.h>
#include <stdint.h>
typedef void (*fn)(int);
static void walk(int n);
static void idle(int n) { (void)n; }
static fn cur = idle; static uintptr_t word;
static void walk(int n) { cur(n + 1); }
int main(void) { word = (uintptr_t)walk; memcpy(&cur, &word, sizeof cur); walk(0); return 0; }
