// not 0:
// The library copies the key into a table of another type.
#include <search.h>
struct slot { int id; void (*run)(void); };
struct request { int id; void (*run)(void); };
static void nothing(void) {}
static struct slot table[2] = { { 0, nothing } };
static int differs(const void *a, const void *b) { return *(const int *)a != *(const int *)b; }
static void again(void) { table[1].run(); }
int main(void) {
    struct request request = { 1, again };
    size_t count = 1;
    lsearch(&request, table, &count, sizeof request, differs);
    again();
}
