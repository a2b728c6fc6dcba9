// 1:
// The address is the result of a thread.
#include <pthread.h>
typedef void (*handler)(void);
static void idle(void) {}
static void again(void);
static handler current = idle;
static void *load(void *unused) { return (void *)again; }
static void again(void) { current(); }
int main(void) {
    pthread_t thread;
    void *result;
    pthread_create(&thread, 0, load, 0);
    pthread_join(thread, &result);
    current = (handler)result;
    again();
}
