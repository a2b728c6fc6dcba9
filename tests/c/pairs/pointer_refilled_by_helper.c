// 3:
// A helper puts another lock behind the pointer.
#include <pthread.h>
static pthread_mutex_t a = PTHREAD_MUTEX_INITIALIZER, b = PTHREAD_MUTEX_INITIALIZER;
static void move(pthread_mutex_t **place) { *place = &b; }
static void work(pthread_mutex_t **place, int moves) {
    pthread_mutex_lock(*place);
    if (moves) move(place);
    pthread_mutex_unlock(*place);
}
int main(int argc, char **argv) {
    pthread_mutex_t *lock = &a;
    work(&lock, argc == 1);
    return 0;
}
