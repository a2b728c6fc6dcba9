// 1:
// Generic code stores the address in an element.
#include <string.h>
typedef void (*handler)(void);
static void idle(void) {}
static void again(void);
static handler table[2] = {idle, idle};
static void *symbol;
static void lookup(void *out) { memcpy(out, &symbol, sizeof symbol); }
static void again(void) { table[1](); }
int main(void) { symbol = (void *)again; lookup(&table[1]); again(); }
