// not 0:
// A function comes back from outside code and goes to the C library.
#include <stdlib.h>
typedef int (*order)(const void *, const void *);
struct map;
struct map *map_new(void);
void map_put(struct map *, order);
order map_get(struct map *);
static order chosen;
static void sort(void) { int rows[2] = {0}; qsort(rows, 2, sizeof *rows, chosen); }
static int compare(const void *a, const void *b) { sort(); return 0; }
int main(void) { struct map *m = map_new(); map_put(m, compare); chosen = map_get(m); sort(); }
