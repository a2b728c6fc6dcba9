// 0: => !recursion@descend
// 1: -- -DOPTIONS => recursion@descend
// 1: -- -DIOCTL => recursion@descend
// The library sets the flag that turns the guard off, through a table or an address in a number.
#include <getopt.h>
#include <sys/ioctl.h>
static int is_unlimited;

static void descend(int depth) {
    if (!is_unlimited && depth > 64) return;
    descend(depth + 1);
}

int main(int count, char **words) {
#ifdef OPTIONS
    static const struct option options[] = { { "unlimited", 0, &is_unlimited, 1 }, { 0 } };
    getopt_long(count, words, "", options, 0);
#elif defined IOCTL
    ioctl(0, FIONREAD, (unsigned long)&is_unlimited);
#endif
    descend(0);
}
