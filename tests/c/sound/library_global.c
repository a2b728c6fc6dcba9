// not 0:
// `getopt` moves `optind` on to 2, which leads to the error.
#include <unistd.h>
void reach_error(void);

int main(void) {
    char *arguments[] = {"program", "-x", NULL};
    optind = 1;
    getopt(2, arguments, "x");
    int next = optind;
    if (next == 2) reach_error();
    return 0;
}
