// What the generated programs share. With RUN they are compiled, and print what their runs reach.
//
// A program defines `reset`, which gives its globals their first values again, and `START`.
#include <setjmp.h>
#include <stdlib.h>
#include <string.h>

struct plugin { int version; int (*hook)(void *); void *data; };

#ifndef RUN
// A result of `pick` is a free choice, and one of `more` or `data` is a guess.
extern int data(void), more(void), __VERIFIER_nondet_int(void);
extern _Bool __VERIFIER_nondet_bool(void);
extern void reach_error(void), call_back(int (*)(int));
extern void host_try(int (*)(void *), void *), host_run(struct plugin *);
extern _Noreturn void host_throw(void);
#define pick() __VERIFIER_nondet_bool()
#define SPEND
#define HANG
#define TICK
#define FRAME
#define ENTER
#define WATCH(counter)
#define CHANGED(counter)
#define PROTECT(buffer) setjmp(buffer)
#define RETURN(value) return value
#define START int main(void)
#else
#include <stdio.h>
enum { LOW = 0, HIGH = 4, MAX_STACK = 7, FUEL = 300, MOST_CHOICES = 40, MOST_RUNS = 20000 };

// Choices. First each sequence is tried in turn. If there are too many, random ones follow, of
// which most repeat a short pattern, as a deep recursion needs.
static jmp_buf over;
static int fuel, is_random, is_partial, position, known, period;
static int taken[MOST_CHOICES], options[MOST_CHOICES];
static unsigned long long seed;

static int random_below(int count) {
    seed = seed * 6364136223846793005ULL + 1442695040888963407ULL;
    return (seed >> 33) % count;
}
static _Noreturn void give_up(void) { is_partial = 1; longjmp(over, 1); }
static int choose(int count) {
    if (is_random) return (period && random_below(50) ? taken[position++ % period] : random_below(840)) % count;
    if (position == MOST_CHOICES) give_up();
    if (position == known) taken[known] = 0, options[known++] = count;
    return taken[position++];
}
static int next_sequence(void) {
    while (known && ++taken[known - 1] == options[known - 1]) known--;
    return known;
}
static int data(void) { return choose(2) ? choose(8) - 2 : 0; }
#define more() choose(2)
#define pick() choose(2)
#define __VERIFIER_nondet_int() (is_partial = 1, data())
#define SPEND if (--fuel < 0) give_up();

// Locations.
static char seen[4096][4];
static void note(int line, int kind, const char *format, const char *name) {
    if (!seen[line][kind]) printf(format, name, line);
    seen[line][kind] = 1;
}
#define reach_error() note(__LINE__, 0, "%s@%d:\n", "error")
#define IS_OUTSIDE(counter) ((counter) + (__int128)0 < LOW || (counter) + (__int128)0 > HIGH)
#define CHANGED(counter) if (IS_OUTSIDE(counter)) note(__LINE__, 1, "%s@%d:\n", "range");
#define TICK SPEND if (IS_OUTSIDE(COUNTER)) note(0, 1, "%s@\n", "range");

struct watch { const int *counter; int before, line; const char *function; };
static void end_watch(struct watch *it) {
    if (*it->counter != it->before) note(it->line, 3, "balanced@%s\n", it->function);
}
#define WATCH(counter) \
    __attribute__((cleanup(end_watch))) struct watch watch = {&(counter), counter, __LINE__, __func__};
#define RETURN(value) do { \
    int result = (value); \
    if (result == 0 && COUNTER != before) note(__LINE__, 3, "balanced@%s\n", __func__); \
    return result; \
} while (0)

// Frames. Each argument of the program lists some functions, as in ",f,g,", and gets a line with
// the most frames that those had at once.
static struct stack { int frames, of_group[8]; } stack, kept;
static int groups, most[8];
static char **group;

static struct stack push(const char *function, int line) {
    struct stack before = stack;
    SPEND
    if (++stack.frames > MAX_STACK && !groups) note(line, 2, "stack@%s\n", function);
    for (int i = 0; i < groups; i++) {
        const char *at = strstr(group[i], function);
        if (at && at[-1] == ',' && at[strlen(function)] == ',' && ++stack.of_group[i] > most[i]) most[i]++;
    }
    return before;
}
static void pop(struct stack *before) { stack = *before; }
#define FRAME __attribute__((cleanup(pop))) struct stack frame = push(__func__, __LINE__);
#define ENTER __int128 before = COUNTER; FRAME TICK
#define PROTECT(buffer) (kept = stack, setjmp(buffer) ? (stack = kept, 1) : 0)

// The code that has no body in the checked program.
static jmp_buf *catcher;
static void call_back(int (*function)(int)) { FRAME while (data() > 0) function(data()); }
static void host_run(struct plugin *plugin) { FRAME if (more()) plugin->hook(plugin->data); }
static _Noreturn void host_throw(void) { longjmp(*catcher, 1); }
static void host_try(int (*function)(void *), void *argument) {
    FRAME
    jmp_buf own, *outer = catcher;
    catcher = &own;
    if (!setjmp(own)) function(argument);
    catcher = outer;
}
#define exit(status) longjmp(over, 1)
#define HANG exit(0);

static void reset(void);
static int run(void);
static void run_once(void) {
    fuel = FUEL, position = 0, stack = (struct stack){1}, catcher = &over;
    reset();
    if (!setjmp(over)) run();
}
int main(int count, char **arguments) {
    groups = count - 1, group = arguments + 1;
    int runs = 0;
    do run_once(); while (next_sequence() && ++runs < (is_partial ? MOST_RUNS / 20 : MOST_RUNS));
    is_random = is_partial || known;
    for (runs = 0; is_random && runs < 3000; runs++) {
        period = random_below(12);
        for (int i = 0; i < period; i++) taken[i] = random_below(840);
        run_once();
    }
    for (int i = 0; i < groups; i++) printf("%d\n", most[i]);
    if (!is_random && !groups) puts("all runs");
}
#define START static int run(void)
#endif
