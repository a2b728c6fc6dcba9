// 1:
// Outside code finds the function in a `va_list`.
typedef void (*handler)(void);
static void again(void);
#include <stdarg.h>
void run_valist(int, va_list);
static void run(int n, ...) { va_list all; va_start(all, n); run_valist(n, all); va_end(all); }
static void again(void) { run(1, again); }
int main(void) { again(); }
