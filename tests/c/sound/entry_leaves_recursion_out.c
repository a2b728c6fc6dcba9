// 0: --entry main
//    warning: no entry leads to the recursion in `walk`
// The recursion runs in a thread, which is not among the entries.
#include <pthread.h>
static void walk(void) { walk(); }
static void *work(void *data) { walk(); return data; }
int main(void) {
    pthread_t thread;
    pthread_create(&thread, 0, work, 0);
    return pthread_join(thread, 0);
}
