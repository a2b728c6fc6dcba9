// 0 or a guess: --counter depth -- -DEXEC
// 0 or a guess: --counter depth -- -DSIGNAL
// 0 or a guess: --counter depth -- -DJOIN
// 0 or a guess: --counter depth -- -DLOOP
// The program never gets to its `assert`, so a run that does must be marked as a guess.
#include <assert.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>
static int depth, i;

static void *quit(void *data) { exit(0); }
static void clear(void) { for (i = 0; i < 2; i++) {} }

int main(void) {
    depth++;
#ifdef EXEC
    execl("/bin/true", "true", (char *)0);
#elif defined SIGNAL
    raise(SIGTERM);
#elif defined JOIN
    pthread_t thread;
    pthread_create(&thread, 0, quit, 0);
    pthread_join(thread, 0);
#else
    for (i = 0; i < 5; i++) clear();
#endif
    assert(depth == 0);
}
