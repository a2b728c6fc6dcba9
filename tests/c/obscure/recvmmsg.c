// The call fills a variable that is two pointers away from its argument.
// not 0:
#define _GNU_SOURCE
#include <sys/socket.h>
#include <unistd.h>
void reach_error(void);
int main(void) {
    int word = 0, fd[2];
    socketpair(AF_UNIX, SOCK_DGRAM, 0, fd);
    write(fd[1], "a", 1);
    struct iovec v = {&word, sizeof word};
    struct mmsghdr h = {.msg_hdr = {.msg_iov = &v, .msg_iovlen = 1}};
    recvmmsg(fd[0], &h, 1, 0, 0);
    if (word) reach_error();
}
