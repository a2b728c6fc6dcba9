// What can decide the counter's fate: codes, null, bits, sticky errors and limits.
// 0: --counter depth --balanced 'sticky if result == 0' --only balanced@sticky
// 1: --counter depth --balanced sticky => balanced@sticky ...
// 1: --counter depth --balanced handed_out -- -DHANDS_OUT => balanced@handed_out ...
// 0: --counter depth --balanced 'coded if result != FATAL' --only balanced@coded
// 1: --counter depth --balanced 'coded if result < 0' => balanced@coded ...
// 2: --counter depth --balanced 'null if result < 0'
//    error: no result of `null` meets
// 0: --counter depth --balanced null --balanced bits --balanced dies
// 1: --counter depth --balanced set_elsewhere => balanced@set_elsewhere ...
// 1: --counter depth --balanced public_flag => balanced@public_flag ...
// 1: --counter depth --entry limited --max-stack 100 => stack@limited ...
//    warning: --fix parser.limit=VALUE
// 0: --counter p->depth --entry limited --max-stack 100 --fix parser.limit=98
// 1: --counter depth --entry limited --max-stack 100 --fix limit=99 => stack@limited ...
// 0: --counter depth --entry constant_limit --range 0..14
// 1: --counter depth --entry constant_limit --range 0..14 --start -5 => range@ ...
// 0: --counter depth --entry helped --max-stack 32
// 1: --counter depth --entry helped --max-stack 31 => stack@helped ...
// 0: --counter depth --balanced truthful --range 0..9
#include <stdlib.h>

typedef struct parser { int depth, error, limit; unsigned options; } parser;
enum status { OK, SOFT = 3, FATAL = -7 };
extern int more(void);
extern void inspect(parser *);

static void value(parser *p) {
    if (++p->depth > 50) { p->error = 1; return; }
    while (more()) { value(p); if (p->error) return; }
    p->depth--;
}
int sticky(parser *p) { value(p); return p->error; }
#ifdef HANDS_OUT
void handed_out(parser *p) { if (p->error) return; p->depth++; inspect(p); if (!p->error) p->depth--; }
#endif

static enum status enter(parser *p) { return ++p->depth > 9 ? FATAL : more() ? SOFT : OK; }
enum status coded(parser *p) {
    enum status status = enter(p);
    switch (status) {
    case SOFT: coded(p) == FATAL ? exit(1) : (void)0; // falls through
    case OK: p->depth--; break;
    default: break;
    }
    return status;
}

void *null(parser *p) {
    void *block = malloc(1);
    if (block) p->depth++;
    if (block != NULL) p->depth--;
    return block;
}
void bits(parser *p) {
    if (p->options & 4) p->depth++;
    p->options |= 1;
    if ((p->options & 5) == 5) p->depth--;
}
static void fatal(void) { abort(); }
static void die(void) { fatal(); }
void dies(parser *p) { p->depth++; if (more()) die(); else p->depth--; }

static int is_lax;
int is_verbose;
void relax(void) { is_lax = 1; }
void set_elsewhere(parser *p) { p->depth++; if (!is_lax) p->depth--; }
void public_flag(parser *p) { if (is_verbose) p->depth++; more(); if (is_verbose) p->depth--; }

void limited(parser *p) { if (p->depth >= p->limit) return; p->depth++; if (more()) limited(p); p->depth--; }
static const int half = 7;
static int never_changed = 14;
void constant_limit(parser *p) {
    if (p->depth >= 2 * half || p->depth > never_changed) return;
    p->depth++; constant_limit(p); p->depth--;
}

static void check_limit(int value, int limit) { if (value > limit) exit(1); }
void helped(parser *p) { check_limit(++p->depth, 30); check_limit(more(), more()); helped(p); p->depth--; }

static _Bool may_enter(parser *p) { if (p->depth >= 9) return 0; p->depth++; return 1; }
void truthful(parser *p) { if (!may_enter(p)) return; truthful(p); p->depth--; }
