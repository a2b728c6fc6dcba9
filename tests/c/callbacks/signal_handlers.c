// 1: -- -DALARM => recursion@spin
// 1: -- -DPREVIOUS => recursion@handler
// 1: -- -DRAISE => recursion@handler
// 0: -- -DBLOCKED
//    assumption: a handler is not entered again while it runs
// A handler recurses without end: in a callee, as the previous handler, or by raising its signal.
#include <signal.h>
#include <unistd.h>

#ifdef ALARM
static void spin(void) {
    spin();
}
#endif

static void handler(int number) {
#ifdef ALARM
    spin();
#elif defined PREVIOUS
    signal(number, handler);
    void (*previous)(int) = signal(number, SIG_DFL);
    previous(number);
#else
    raise(number);
#endif
}

int main(void) {
    struct sigaction action = { 0 };
    action.sa_handler = handler;
#ifndef BLOCKED
    action.sa_flags = SA_NODEFER;
#endif
    sigaction(SIGALRM, &action, 0);
    alarm(1);
    sleep(2);
}
