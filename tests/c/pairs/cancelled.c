// 0: => !balanced@work
// 3: -- -DBUG
// 3: -- -DBUG -DSTATE=PTHREAD_CANCEL_ENABLE
// 0: -- -DBUG -DSTATE=PTHREAD_CANCEL_DISABLE
// 3: -- -DBUG -DSTATE=PTHREAD_CANCEL_DISABLE -DRESTORED
// A thread that is cancelled in `sleep` would keep its lock.
#include <pthread.h>
#include <unistd.h>
static pthread_mutex_t lock;

static void *work(void *data) {
#ifdef STATE
    pthread_setcancelstate(STATE, 0);
#endif
#ifdef RESTORED
    pthread_setcancelstate(PTHREAD_CANCEL_ENABLE, 0);
#endif
    pthread_mutex_lock(&lock);
#ifdef BUG
    sleep(1);
#endif
    pthread_mutex_unlock(&lock);
    sleep(1);
    return data;
}

int main(void) {
    pthread_t worker;
    pthread_create(&worker, 0, work, 0);
    return pthread_cancel(worker);
}
