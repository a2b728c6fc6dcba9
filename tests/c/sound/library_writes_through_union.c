// not 0:
// The library stores through the pointer in a union.
void reach_error(void);
#include <sys/sem.h>
union semun {
    int val;
    struct semid_ds *buf;
    unsigned short *array;
};
int main() {
    struct semid_ds d;
    d.sem_nsems = 0;
    int id = semget(IPC_PRIVATE, 1, 0600);
    union semun u;
    u.buf = &d;
    semctl(id, 0, IPC_STAT, u);
    semctl(id, 0, IPC_RMID);
    if (d.sem_nsems) reach_error();
}
