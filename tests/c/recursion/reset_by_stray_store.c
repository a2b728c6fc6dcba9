// 0: => !recursion@descend
// 1: -- -DBYTES => recursion@descend
// 1: -- -DPERCENT_N => recursion@descend
// The counter is reset by a loop over the bytes of its struct, or by `%n`.
#include <stdio.h>
struct walk { int line, column, depth; };

void descend(struct walk *w) {
    if (w->depth > 9) return;
    w->depth++;
#ifdef BYTES
    char *bytes = (char *)&w->line;
    for (int i = 0; i < 12; i++) bytes[i] = 0;
#elif defined PERCENT_N
    char text[4];
    sprintf(text, "%n", &w->depth);
#endif
    descend(w);
    w->depth--;
}
