// 1: => error@
// The second call fills the struct that the first one returned.
#include <time.h>
void reach_error(void);

int main(void) {
    time_t then = 0, now = 1000000000;
    struct tm *first = gmtime(&then);
    if (first->tm_isdst) return 0;
    localtime(&now);
    if (first->tm_isdst) reach_error();
}
