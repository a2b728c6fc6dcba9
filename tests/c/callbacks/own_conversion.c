// 1:
// `fprintf` calls the program's own conversion.
#include <stdio.h>
#include <stddef.h>
#include <printf.h>
static int pr(FILE *s, const struct printf_info *i, const void *const *a) {
    return fprintf(s, "%Y", 0);
}
static int ai(const struct printf_info *i, size_t n, int *t, int *z) {
    t[0] = PA_INT;
    return 1;
}
int main(int c, char **v) {
    register_printf_specifier('Y', pr, ai);
    printf("%Y", 1);
}
