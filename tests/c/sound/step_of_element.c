// 0: --counter n
//    warning: its overflow is not checked
// The overflow of an element at an unknown index is not asked about, and a warning says so.
#include <assert.h>
struct stat_ { int kind; int n; };
static struct stat_ open_calls, table[4];
int main(int argc, char **argv) {
    open_calls.n++;
    for (int i = 0; i < 3000; i++) table[argc & 3].n += 1000000;
    open_calls.n--;
    assert(open_calls.n == 0);
}
