// 0: --balanced attempt
// 1: --balanced attempt -- -DBUG
// 0: -- -DTHROW
//    assumption: jumps past a lock that is held
// A `longjmp`, or a call that never returns, leaves the function with the lock held.
#include <pthread.h>
#include <setjmp.h>
int failed(void);
_Noreturn void throw_error(void);
pthread_mutex_t lock;
static jmp_buf on_error;

static void update(void) {
    pthread_mutex_lock(&lock);
#ifdef BUG
    if (failed()) longjmp(on_error, 1);
#elif defined THROW
    if (failed()) throw_error();
#endif
    pthread_mutex_unlock(&lock);
}

void attempt(void) {
#ifndef THROW
    if (setjmp(on_error)) return;
#endif
    update();
}
