// The counter as a parameter, a result, or behind a pointer.
// 1: --counter depth --entry print --max-stack 500 => stack@walk ...
// 0: --counter depth --entry print --max-stack 500 --range 0..101 -- -DFIXED
// 1: --counter depth --entry print --range 0..100 -- -DFIXED => range@ ...
// 3: --counter depth --entry walk --start 200 --range 0..101 -- -DFIXED
// 1: --counter depth --entry walk --start -5 --range 0..101 -- -DFIXED => range@
// 2: --counter depth --entry print --start 5
//    error: `--start` has no place
// 2: --counter depth --balanced print
//    error: is no parameter of `print`
// 0: --counter n
// 1: --counter n -- -DWRONG => error@ ...
// 0: --counter nesting --entry outer --balanced inner --range 0..10
// 0: --counter nesting --balanced inner --max-stack 20
// 1: --counter nesting --balanced inner -- -DWRONG => balanced@inner ...
// 1: --counter low --entry two_at_once --range 0..9
//    warning: would be a second changing integer
extern int more(void), __VERIFIER_nondet_int(void);
extern void reach_error(void), __VERIFIER_assume(int);

static int walk(int depth);
static int pair(int level) { return walk(level + 1) || walk(level + 1); }
static int walk(int depth) {
    if (depth > 100) return -1;
    if (more()) return pair(depth);
#ifdef FIXED
    depth++;
#endif
    return more() ? walk(depth) : 0;
}
int print(void) { return walk(0); }

unsigned id(unsigned n) { if (n == 0) return 0; return id(n - 1) + 1; }
int carthy(int n) { return n > 100 ? n - 10 : carthy(carthy(n + 11)); }
int main(void) {
    int input = __VERIFIER_nondet_int();
    __VERIFIER_assume(input >= 0);
    if (__VERIFIER_nondet_int()) {
        if (id(input) != input) reach_error();
        return 0;
    }
    int result = carthy(input);
#ifndef WRONG
    if (input > 101 && result == input - 10) return 0;
#endif
    if (result != 91) reach_error();
}

void inner(int *nesting) {
    if (*nesting >= 10) return;
    (*nesting)++;
    if (more()) inner(nesting);
#ifdef WRONG
    if (more()) return;
#endif
    --nesting[0];
}
void outer(void) { int count = 0; inner(&count); }

static int low;
static void both(int high) { if (high > 9) reach_error(); if (low > 0) low--; }
void two_at_once(void) { int copy = low; if (low < 5) low++; if (more()) copy++; both(copy); }
