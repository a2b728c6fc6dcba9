// The handler runs when its signal is unblocked.
// not 0:
#include <signal.h>
void reach_error(void);
static sig_atomic_t got;
static void handler(int s) { got = 1; }
int main(void) {
    sigset_t set;
    signal(SIGUSR1, handler);
    sigemptyset(&set); sigaddset(&set, SIGUSR1);
    sigprocmask(SIG_BLOCK, &set, 0);
    raise(SIGUSR1);
    got = 0;
    sigprocmask(SIG_UNBLOCK, &set, 0);
    if (got) reach_error();
}
