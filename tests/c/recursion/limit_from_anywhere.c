// 0: => !recursion@descend
// 3: -- -DGROWN
// 3: -- -DIN_ORDER
// 3: -- -DHEAP
// 3: -- -DDISTANCE
// 3: -- -DLITERAL
// Each way gives a limit of ten million that is no input, so no proof may assume a smaller one.
#include <stdlib.h>
static char text[10000000];
static int limit = 10;

static void grow(void) { limit *= 10; }

static void descend(int depth) {
    if (depth < limit) descend(depth + 1);
}

int main(void) {
#ifdef GROWN
    for (int i = 0; i < 6; i++) grow();
#elif defined IN_ORDER
    limit += 9990;
    limit *= 1000;
#elif defined HEAP
    int *setting = malloc(sizeof *setting);
    *setting = 10000000;
    limit = *setting;
#elif defined DISTANCE
    char *end = text + sizeof text;
    limit = end - text;
#elif defined LITERAL
    limit = atoi("10000000");
#else
    limit = atoi(getenv("LIMIT"));
    grow();
#endif
    descend(0);
}
