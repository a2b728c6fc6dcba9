// not 0:
// `wcstok` writes to the buffer of an earlier call.
#define _GNU_SOURCE
#include <wchar.h>
void reach_error(void);
int main(void) {
    wchar_t b[4] = L"a,b", *s;
    wcstok(b, L",", &s);
    wchar_t c[8] = L"a,b,c";
    wcstok(c, L",", &s);
    c[3] = ',';
    wcstok(0, L",", &s);
    if (!c[3]) reach_error();
    return 0;
}
