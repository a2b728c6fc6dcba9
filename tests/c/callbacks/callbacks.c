// Calls through pointers, and calls from outside.
// 1: --counter depth --balanced sorts => balanced@sorts ...
// 1: --counter depth --entry set_up --entry runs_loop --balanced runs_loop -- -DREGISTERS => balanced@runs_loop ...
// 1: --counter depth --entry set_up --entry runs_loop --balanced runs_loop -- -DIN_A_STRUCT => balanced@runs_loop ...
// 0: --counter depth --balanced runs_loop
//    assumption: `run_loop`
// 0: --counter depth --balanced runs_loop -- -DREGISTERS
//    warning: `set_up`
// 0: --counter depth --entry set_up --entry allocates --balanced allocates --only balanced@allocates -- -DREGISTERS
// 1: --counter depth --balanced fitting => balanced@fitting ...
// 0: --counter depth --balanced not_fitting --balanced known_target
// 1: --counter depth --balanced after_a_cast => balanced@after_a_cast ...
// 1: --counter depth --entry again --max-stack 50 => stack@again ...
// 0: --counter depth --balanced descend
// false alarm: --counter depth --balanced descend --max-stack 50
#include <stdlib.h>

static int depth;
struct hooks { void (*on_event)(void); };
extern void set_handler(void (*)(void)), set_hooks(struct hooks *), run_loop(void);

static void guard(void) { if (depth < 9) depth++, depth--; }
static void leak(void) { depth++; }
static void mend(void) { depth--; }
static int compare(const void *a, const void *b) { depth++; return a != b; }
void sorts(int *items) { qsort(items, 9, sizeof *items, compare); }

void set_up(struct hooks *hooks) {
    hooks->on_event = leak;
#ifdef REGISTERS
    set_handler(leak);
#endif
#ifdef IN_A_STRUCT
    set_hooks(hooks);
#endif
}
void runs_loop(void) { guard(); run_loop(); }
void allocates(void) { guard(); free(malloc(1)); }

static struct hooks *current;
void fitting(void) { current->on_event(); }
struct other { double (*scale)(double); } *scales;
void not_fitting(void) { guard(); scales->scale(1); }
void known_target(void) { void (*undo)(void) = mend; depth++; undo(); }
static long (*disguised)(char);
static void typed(short *unused) { depth++; }
void disguise(void) { disguised = (long (*)(char))typed; }
void after_a_cast(void) { disguised(0); }

void again(void);
static int reenter(const void *a, const void *b) { again(); return 0; }
void again(void) { guard(); bsearch("", "", 1, 1, reenter); }

struct visitor { int (*visit)(struct visitor *); };
extern int more(void);
int descend(struct visitor *v) { if (depth > 9) return 0; depth++; v->visit(v); return depth--; }
static int visit_all(struct visitor *v) { while (more()) descend(v); return 0; }
struct visitor visitor = {visit_all};
