// 1:
// A handler comes back as the old action.
#include <signal.h>
typedef void (*fn)(int);
static void walk(int c);
static void idle(int c) { (void)c; }
static struct sigaction old;
static void walk(int c) {
    old.sa_handler(c);
}
int main(void) { signal(SIGUSR1,walk); struct sigaction n={0}; n.sa_handler=idle; sigaction(SIGUSR1,&n,&old); walk(0); return 0; }
