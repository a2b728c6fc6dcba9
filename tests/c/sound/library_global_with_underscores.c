// not 0:
// The library sets this global under both of its names.
#include <stdlib.h>
void reach_error(void);
#include <sys/single_threaded.h>
#include <regex.h>
#include <time.h>
int main() {
    long a = __timezone;
    if (a) return 0;
    setenv("TZ", "EST5", 1);
    tzset();
    if (__timezone) reach_error();
}
