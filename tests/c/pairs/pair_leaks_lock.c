// not 0: --pair obj_ref,obj_unref
// A function of the pair takes a lock on one path.
#include <pthread.h>
#include <stdio.h>
static pthread_mutex_t table = PTHREAD_MUTEX_INITIALIZER;
struct obj { int refs, listed; };
void obj_ref(struct obj *o) { o->refs++; }
void obj_unref(struct obj *o) {
    if (--o->refs == 0) {
        pthread_mutex_lock(&table);
        o->listed = 0;
    }
}
int main(void) {
    struct obj o = {0, 1};
    obj_ref(&o);
    obj_unref(&o);
    printf("held: %d\n", table.__data.__lock);
}
