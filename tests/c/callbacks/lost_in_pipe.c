// 1:
// A function passes through a pipe.
#include <unistd.h>
typedef void (*fn)(int);
static void nop(int n) { (void)n; }
static struct message { fn run; } current = { nop };
static void walk(int n) { current.run(n); }
int main(void) {
    int ends[2];
    fn job = walk;
    if (pipe(ends) || write(ends[1], &job, sizeof job) != sizeof job) return 1;
    if (read(ends[0], &current, sizeof current) != sizeof current) return 1;
    walk(0);
}
