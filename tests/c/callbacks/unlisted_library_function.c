// A function of the C library that the table does not list may call what it is given at once.
// 1:
#define _GNU_SOURCE
#include <dirent.h>
#include <fcntl.h>
#include <stdlib.h>
static void scan(void);
static int filter(const struct dirent *e) {
    if (e->d_type == DT_DIR) scan();
    return 0;
}
static void scan(void) {
    struct dirent **list;
    scandirat(AT_FDCWD, ".", &list, filter, alphasort);
}
int main(void) { scan(); }
