// not 0:
// The wide forms of `vscanf` store through their list too.
void reach_error(void);
#include <wchar.h>
#include <stdarg.h>
static int sc(const wchar_t *s, const wchar_t *f, ...) {
    va_list a;
    va_start(a, f);
    int r = vswscanf(s, f, a);
    va_end(a);
    return r;
}
int main() {
    int v = 0;
    sc(L"3", L"%d", &v);
    if (v) reach_error();
}
