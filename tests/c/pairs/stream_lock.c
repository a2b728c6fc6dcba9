// 1: => balanced@peek !balanced@skip
// A stream has a lock of its own.
#include <stdio.h>
int peek(FILE *in) {
    flockfile(in);
    if (getc_unlocked(in) == EOF) return 0;
    funlockfile(in);
    return 0;
}
void skip(FILE *in) {
    if (ftrylockfile(in) != 0) return;
    getc_unlocked(in);
    funlockfile(in);
}
