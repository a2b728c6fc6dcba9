// 0: => !error@
// not 0: -- -DHANDLER
// A handler that a signal may start sets the flag that leads to the error.
#include <signal.h>
#include <unistd.h>
void reach_error(void);
static sig_atomic_t is_stopped;

static void on_alarm(int number) { is_stopped = 1; }

int main(void) {
#ifdef HANDLER
    signal(SIGALRM, on_alarm);
#endif
    sleep(2);
    if (is_stopped) reach_error();
}
