// 0: => !balanced@update !balanced@release
// 1: -- -DBUG => balanced@update !balanced@release
// A wrapper that ignores null releases nothing once its caller has cleared the pointer.
#include <pthread.h>
struct cache { pthread_mutex_t lock; int is_stale; };

static void release(struct cache *cache) {
    if (cache) pthread_mutex_unlock(&cache->lock);
}

void update(struct cache *cache) {
    pthread_mutex_lock(&cache->lock);
#ifdef BUG
    if (cache->is_stale) cache = 0;
#endif
    release(cache);
    cache = 0;
    release(cache);
}
