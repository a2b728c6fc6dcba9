// Each function changes the counter without a plain update, so none is balanced.
// 1: --counter depth --balanced by_pointer => balanced@by_pointer ...
// 1: --counter depth --balanced by_stored_pointer => balanced@by_stored_pointer ...
// 1: --counter depth --entry hand_over --entry by_outside_code --balanced by_outside_code -- -DESCAPES => balanced@by_outside_code ...
// 1: --counter depth --balanced by_scanf => balanced@by_scanf ...
// 1: --counter depth --balanced by_memset => balanced@by_memset ...
// 1: --counter depth --balanced by_memset_of_a_tail => balanced@by_memset_of_a_tail ...
// 1: --counter depth --balanced by_memcpy => balanced@by_memcpy ...
// 1: --counter depth --balanced by_bytes => balanced@by_bytes ...
// 1: --counter depth --balanced by_copy => balanced@by_copy ...
// 1: --counter depth --balanced by_outer_copy => balanced@by_outer_copy ...
// 1: --counter depth --balanced by_value => balanced@by_value ...
// 1: --counter depth --balanced by_literal => balanced@by_literal ...
// 1: --counter depth --balanced by_union => balanced@by_union ...
// 1: --counter depth --balanced by_twin => balanced@by_twin ...
// 1: --counter depth --balanced by_amount => balanced@by_amount ...
//    warning: is not given a constant or changed by one
// 1: --counter depth --balanced by_assembly => balanced@by_assembly ...
// 1: --counter depth --balanced by_atomic => balanced@by_atomic ...
// 1: --counter depth --balanced by_two
//    warning: this may be another instance of the counter
// 1: --counter depth --balanced by_cleanup => balanced@by_cleanup ...
// 0: --counter depth --balanced beside_the_counter --balanced harmless_cleanup
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct state { int first, depth; char text[8]; };
struct twin { int one, two; };
struct outer { struct state inner; };
union either { struct state state; long raw; };
static int *kept;
extern void remember(int *), later(void);

static int step(struct state *s) { return s->depth < 9 ? s->depth++, s->depth-- : 0; }
static void bump(int *value) { ++*value; }
void by_pointer(struct state *s) { bump(&s->depth); }
void keep(struct state *s) { kept = &s->depth; }
void by_stored_pointer(struct state *s) { step(s); *kept = 7; }
#ifdef ESCAPES
void hand_over(struct state *s) { remember(&s->depth); }
void by_outside_code(struct state *s) { step(s); later(); }
#endif
void by_scanf(struct state *s) { scanf("%d", &s->depth); }
void by_memset(struct state *s) { s->depth++; memset(s, 0, sizeof *s); s->depth--; }
void by_memset_of_a_tail(struct state *s) { s->depth++; memset(&s->first, 0, 8); s->depth--; }
void by_memcpy(struct state *s, void *from) { step(s); memcpy(s, from, sizeof *s); }
static void wipe(void *start) { char *bytes = start; bytes[4] = 1; }
void by_bytes(struct state *s) { step(s); wipe(s); }
void by_copy(struct state *s) { struct state old = *s; s->depth++; *s = old; s->depth--; }
void by_outer_copy(struct outer *a, struct outer *b) { step(&a->inner); *a = *b; }
static void lower(struct state copy) { copy.depth--; }
void by_value(struct state *s) { s->depth++; lower(*s); }
void by_literal(struct state *s) { *s = (struct state){.depth = 3}; }
void by_union(union either *u) { step(&u->state); u->raw = -1; }
void by_twin(struct state *s) { step(s); ((struct twin *)s)->two++; }
void by_amount(struct state *s, int n) { s->depth += n; s->depth--; }
void by_assembly(struct state *s) { step(s); __asm__("incl 4(%0)" : : "r"(s) : "memory"); }
void by_atomic(struct state *s) { __atomic_fetch_or(&s->depth, 1, __ATOMIC_RELAXED); }
void by_two(struct state *a, struct state *b) { a->depth++; b->depth--; }
static void leave(struct state **s) { (*s)->depth--; }
void by_cleanup(struct state *s) { __attribute__((cleanup(leave))) struct state *guard = s; }

static void release(char **text) { free(*text); }
void harmless_cleanup(struct state *s) { char *text __attribute__((cleanup(release))) = 0; step(s); }
void beside_the_counter(struct state *s, char *from, int n) {
    s->depth++;
    memcpy(s->text, from, n);
    memset(&s->first, 0, sizeof s->first);
    s->text[1] = *from = 0;
    printf("%p", s);
    s->depth--;
    free(s);
}
