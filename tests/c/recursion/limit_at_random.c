// 3:
// What the library computes is no input, and may be of any size.
#include <stdlib.h>
static void walk(int depth, int most) { if (depth < most) walk(depth + 1, most); }
int main(void) { walk(0, rand()); }
