// GNU C and old C, with the same meaning as for the compiler.
// 0: --counter depth --balanced statements --balanced old_style --balanced duff
// 1: --counter depth --balanced threaded => balanced@threaded ...
// 1: --counter depth --balanced aliased => balanced@aliased ...
// 1: --counter depth => error@ ...
// 0: --counter depth --balanced shadows
// 0: --counter depth --balanced shadows -- -DBROKEN
// 2: --counter depth --balanced broken -- -DBROKEN
//    error: cannot parse this as C
// 2: --counter depth --balanced undeclared
//    error: `nowhere` is not declared
// 2: --counter dpeth
//    error: there is no integer variable or field `dpeth`
//    error: did you mean `depth`?
// 2: --entry shadows --range 0..9
//    error: `depth`
// 2: --counter depth --entry shadow
//    error: did you mean `shadows`?
// 2: --counter depth --entry shadows --balanced duff
//    error: no run from the entries calls `duff`
// 2: --counter size --balanced sizes
//    error: may mean `left.size` or `right.size`
// 1: --counter right.size --balanced sizes => balanced@sizes ...
// 2: --counter depth -- -DMISSING
//    error: no_such_header.h
#include <math.h>
#include <pthread.h>
#include <signal.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#ifdef MISSING
#include <no_such_header.h>
#endif

static __thread int depth;
extern int more(void);
extern void reach_error(void);
struct __attribute__((packed)) wide { unsigned __int128 bits; };

#define LARGER(a, b) ({ __auto_type x = (a); typeof(b) y = (b); x > y ? x : y; })
int statements(void) {
    int step = LARGER(more(), 1) ?: 2;
    if (__builtin_expect(!!(++depth > 9), 0)) { depth--; return step; }
    switch (more()) {
    case 'a' ... 'z': more(); __attribute__((fallthrough));
    case '\e': bool is_last = more(); if (is_last) goto end;
    }
    { end: }
    return depth--, _Generic(step, int: 1, default: 0);
}
int old_style(count) short count; { if (count) depth++; if (count) depth--; return 0; }
void duff(int n) {
    depth++;
    switch (n) { case 0: do { more(); case 1: more(); } while (more()); }
    depth--;
}
void threaded(int op) {
    static void *targets[] = {&&up, &&done};
    goto *targets[op];
up: depth++;
done: return;
}
extern __thread int other_name __attribute__((alias("depth")));
void aliased(void) { other_name++; }
__attribute__((constructor)) static void early(void) { depth = 3; }
int main(void) { if (depth == 3) reach_error(); }
void shadows(void) { depth++; { typedef int depth; depth proc = 1, error = proc; } depth--; }
void undeclared(void) { depth++; nowhere--; }
#ifdef BROKEN
void broken(void) { depth +++; }
#endif
struct left { int size; };
struct right { int size; };
void sizes(struct left *l, struct right *r) { l->size++; r->size++; l->size--; }
