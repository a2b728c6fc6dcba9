// not 0:
// The address of a weak function may be null.
#define _GNU_SOURCE
void reach_error(void);
extern void w(void) __attribute__((weak));
static void (*const h)(void) = w;
int main(void) {
    if (!h) reach_error();
    return 0;
}
