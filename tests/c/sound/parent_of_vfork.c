// 1: --counter depth --balanced spawn
// The parent goes on although the child never returns.
#include <unistd.h>
static int depth;
static int spawn(const char *path) {
    depth++;
    pid_t pid = vfork();
    if (pid == 0) {
        execl(path, path, (char *)0);
        _exit(127);
    }
    if (pid < 0) depth--;
    return pid;
}
int main(void) { spawn("/bin/true"); return depth ? 42 : 0; }
