// not 0: --pair ref,unref --balanced work
// The second function of the pair takes a global and keeps it.
#include <pthread.h>
#include <assert.h>
static pthread_mutex_t a = PTHREAD_MUTEX_INITIALIZER;
struct o {
    int n;
};
struct o cache;
void ref(struct o *p) { p->n++; }
void drop(struct o *p);
void unref(struct o *p) {
    if (--p->n == 0) ref(&cache);
}
void work(struct o *p) {
    ref(p);
    unref(p);
}
int main(void) {
    struct o p = {0};
    work(&p);
    return cache.n ? 77 : 0;
}
