// A callee without a verdict leaves its caller without a proof.
// not 0: --only balanced@dev_write
#include <pthread.h>
struct dev { pthread_mutex_t mu; int held, value; };
static void dev_lock(struct dev *d) { pthread_mutex_lock(&d->mu); d->held = 1; }
static void dev_unlock(struct dev *d) {
    if (d->held) { d->held = 0; pthread_mutex_unlock(&d->mu); }
}
int dev_write(struct dev *d, int value) {
    dev_lock(d);
    if (value < 0) return -1;
    d->value = value;
    dev_unlock(d);
    return 0;
}
