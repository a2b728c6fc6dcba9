// not 0:
// A function that was copied as bytes is handed to the C library.
#include <stdlib.h>
#include <string.h>
typedef int (*order)(const void *, const void *);
struct columns { order by_name, by_size; };
static struct columns columns;
static void sort(void) { int rows[2] = {0}; qsort(rows, 2, sizeof *rows, columns.by_size); }
static int compare(const void *a, const void *b) { sort(); return 0; }
static const order defaults[2] = {compare, compare};
int main(void) { memcpy(&columns, defaults, sizeof columns); sort(); }
