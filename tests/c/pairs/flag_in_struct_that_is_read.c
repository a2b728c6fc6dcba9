// not 0:
// Under the lock, `read` fills the struct that holds the flag.
#include <pthread.h>
#include <unistd.h>
#include <fcntl.h>
static pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER, q = PTHREAD_MUTEX_INITIALIZER;
static struct config { int size, on; } cfg = {1, 1};
void reset(void) { int fd = open("/dev/zero", O_RDONLY); pthread_mutex_lock(&q); read(fd, &cfg, sizeof cfg); pthread_mutex_unlock(&q); close(fd); }
void job(void) {
    pthread_mutex_lock(&q); if (cfg.on) pthread_mutex_lock(&m); pthread_mutex_unlock(&q);
    usleep(200000);
    pthread_mutex_lock(&q); if (cfg.on) pthread_mutex_unlock(&m); pthread_mutex_unlock(&q);
}
