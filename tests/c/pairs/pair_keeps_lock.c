// not 0: --pair txn_begin,txn_end --balanced update
// One function of the pair takes a lock that the other does not release.
#include <pthread.h>
#include <stdio.h>
static pthread_mutex_t db = PTHREAD_MUTEX_INITIALIZER;
static int open_txns;
/* Returns with `db` held; the caller releases it when it has written. */
void txn_begin(void) { pthread_mutex_lock(&db); open_txns++; }
void txn_end(void) { open_txns--; }
void update(void) {
    txn_begin();
    txn_end();
}
int main(void) {
    update();
    printf("held: %d\n", db.__data.__lock);
}
