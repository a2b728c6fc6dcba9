// Locking is optional, so the wrappers have no contract, and `put` leaks.
// 3:
//    reason: may be called through a pointer
#include <pthread.h>
#include <stdio.h>
struct db;
struct ops { void (*lock)(struct db *), (*unlock)(struct db *); };
struct db { const struct ops *ops; pthread_mutex_t mutex; int value; };
static void mutex_lock(struct db *db) { pthread_mutex_lock(&db->mutex); }
static void mutex_unlock(struct db *db) { pthread_mutex_unlock(&db->mutex); }
static void nothing(struct db *db) { (void)db; }
static const struct ops threaded = { mutex_lock, mutex_unlock }, single = { nothing, nothing };
static void db_lock(struct db *db) { db->ops->lock(db); }
static void db_unlock(struct db *db) { db->ops->unlock(db); }
static void put(struct db *db, int value) {
    db_lock(db);
    if (value < 0) return;
    db->value = value;
    db_unlock(db);
}
int main(int argc, char **argv) {
    static struct db db = { .mutex = PTHREAD_MUTEX_INITIALIZER };
    db.ops = argc > 1 ? &single : &threaded;
    put(&db, getchar());
}
