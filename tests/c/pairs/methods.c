// 0: => !balanced@update
// 1: -- -DBUG => balanced@update
// 3: -- -DTWO_KINDS
// A lock is taken by a method, which the library's user could also replace.
#include <pthread.h>
struct device { pthread_mutex_t mutex; void (*lock)(struct device *), (*unlock)(struct device *); };
int failed(void);

static void take(struct device *device) { pthread_mutex_lock(&device->mutex); }
static void give(struct device *device) { pthread_mutex_unlock(&device->mutex); }
static void skip(struct device *device) {}

void set_up(struct device *device) {
    device->lock = take;
    device->unlock = give;
#ifdef TWO_KINDS
    if (failed()) device->lock = device->unlock = skip;
#endif
}

void update(struct device *device) {
    device->lock(device);
#ifdef BUG
    if (failed()) return;
#endif
    device->unlock(device);
}
