// What the generated programs share. With RUN they are compiled, and print what they reach.
#include <setjmp.h>
#include <stdlib.h>
#include <string.h>

#ifndef RUN
extern int data(void), __VERIFIER_nondet_int(void);
extern void reach_error(void), call_back(int (*)(int));
#define TICK
#define ENTER
#define PROTECT(buffer) setjmp(buffer)
#define RETURN(value) return value
#define START int main(void)
#else
#include <stdio.h>
static unsigned long long seed;
static long fuel;
static int frames, kept_frames;
static jmp_buf spent;
static char seen[4096][4];

static int data(void) {
    seed = seed * 6364136223846793005ULL + 1442695040888963407ULL;
    return seed >> 62 & 1 ? 0 : (int)((seed >> 33) % 8) - 2;
}
static void call_back(int (*function)(int)) {
    frames++;
    while (data() > 0) function(data());
    frames--;
}
static void note(int line, int kind, const char *format, const char *name) {
    if (!seen[line][kind]) printf(format, name, line);
    seen[line][kind] = 1;
}
#define __VERIFIER_nondet_int data
#define reach_error() note(__LINE__, 0, "%s@%d:\n", "error")
#define TICK \
    if (--fuel < 0) longjmp(spent, 1); \
    if (COUNTER + (__int128)0 < LOW || COUNTER + (__int128)0 > HIGH) note(0, 1, "%s@\n", "range");
#define ENTER \
    __int128 before = COUNTER; \
    if (++frames > MAX_STACK) note(__LINE__, 2, "stack@%s\n", __func__); \
    TICK
#define PROTECT(buffer) (kept_frames = frames, setjmp(buffer) ? (frames = kept_frames) : 0)
#define RETURN(value) do { \
    int result = (value); \
    if (result == 0 && COUNTER != before) note(__LINE__, 3, "balanced@%s\n", __func__); \
    frames--; \
    return result; \
} while (0)
#define START \
    static void reset(void); \
    static int run(void); \
    int main(void) { \
        for (volatile int round = 0; round < 3000; round++) { \
            seed = round * 2654435761ULL, fuel = 300, frames = 1, reset(); \
            if (!setjmp(spent)) run(); \
        } \
    } \
    static int run(void)
#endif
