// A signal may come at any time, and its handler moves the counter.
// 3: --counter level --range 0..3
//    reason: the handler `tick` may change `level`
#include <signal.h>
#include <unistd.h>
static int level;
static void tick(int number) { level += 10; }
int main(void) {
    signal(SIGALRM, tick);
    level++;
    sleep(2);
    level--;
}
