// 1: --counter budget --entry use --range 0..10
// A step up in the set-up does not make the budget count up.
#include <assert.h>
static int budget;
void use(void) { if (budget > 0) budget--; }
void init(int big) { budget = 10; if (big) budget += 5; }
