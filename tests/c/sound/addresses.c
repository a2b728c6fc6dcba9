// The counter's address, or that of its struct, travels before it is used.
// 1: --counter count --balanced through_varargs -- -DVARARGS => balanced@through_varargs ...
// 1: --counter count --balanced through_an_integer => balanced@through_an_integer ...
// 1: --counter count --balanced through_a_table -- -DTABLE => balanced@through_a_table ...
// 1: --counter count --balanced through_a_pun -- -DPUN => balanced@through_a_pun ...
// 1: --counter count --balanced through_a_vector -- -DVECTOR => balanced@through_a_vector ...
// 0: --counter count --balanced through_a_getter
// 1: --counter depth --balanced through_user_data => balanced@through_user_data ...
// 1: --counter depth --balanced through_raw_memory --range 0..5 => range@ ...
//    warning: those that it makes are not compared
// 0: --counter depth --balanced beside_an_allocation
// 1: --counter depth --entry with_a_fresh_one --max-stack 99 => stack@with_a_fresh_one ...
// 0: --counter depth --entry namesake -- -DNAMESAKE
//    warning: to choose this one, write `--counter state.depth`
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/uio.h>

static int count;
struct state { int depth; };

static void step(void) { if (count < 9) count++, count--; }
#ifdef VARARGS
static void scan(const char *format, ...) {
    va_list rest;
    va_start(rest, format);
    vscanf(format, rest);
    va_end(rest);
}
void through_varargs(void) { step(); scan("%d", &count); }
#endif
void through_an_integer(void) { uintptr_t bits = (uintptr_t)&count; step(); *(int *)(bits | 0) = 5; }
#ifdef TABLE
static int *table[] = {&count};
void through_a_table(int index) { step(); ++*table[index]; }
#endif
#ifdef PUN
void through_a_pun(void) { int *own = &count; char *bytes = *(char **)&own; step(); *bytes = 1; }
#endif
#ifdef VECTOR
void through_a_vector(void) { struct iovec part = {&count, sizeof count}; step(); readv(0, &part, 1); }
#endif
static int *getter(void) { return &count; }
void through_a_getter(void) { count++; --*getter(); }

void through_user_data(void *data) { struct state *s = data; s->depth++; bzero(data, 4); s->depth--; }
static void *allocate(size_t size) { return malloc(size); }
void through_raw_memory(void) {
    char *raw = allocate(4);
    struct state *s = (struct state *)raw;
    s->depth++; raw[0] = 7; s->depth--;
}
void beside_an_allocation(struct state *s) { char *text = allocate(4); s->depth++; *text = 7; s->depth--; }
void with_a_fresh_one(struct state *s) {
    if (s->depth > 9) return;
    s->depth++;
    with_a_fresh_one(calloc(1, sizeof *s));
    s->depth--;
}
#ifdef NAMESAKE
void namesake(struct state *s, int depth) { scanf("%d", &s->depth); if (depth < 9) namesake(s, depth + 1); }
#endif
