// A function of a pair is still checked for the lock that it uses.
// 1: --pair obj_ref,obj_unref => balanced@obj_unref
#include <pthread.h>
#include <stdlib.h>
static pthread_mutex_t table_lock = PTHREAD_MUTEX_INITIALIZER;
struct obj { int refs; };
void obj_ref(struct obj *o) {
    pthread_mutex_lock(&table_lock);
    o->refs++;
    pthread_mutex_unlock(&table_lock);
}
void obj_unref(struct obj *o) {
    pthread_mutex_lock(&table_lock);
    if (--o->refs == 0) { free(o); return; }
    pthread_mutex_unlock(&table_lock);
}
void use(struct obj *o) { obj_ref(o); obj_unref(o); }
