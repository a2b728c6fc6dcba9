// `longjmp` skips the steps back.
// reachable balanced@forgets: --counter depth --balanced forgets
// proved: --counter depth --balanced restores --range 0..20 --max-stack 30
// reachable balanced@trusts_outside: --counter depth --balanced trusts_outside
// refused a switch to another stack: --counter depth --balanced switches
#include <setjmp.h>

static int depth;
static jmp_buf escape;
extern int more(void);
extern void decode(jmp_buf), swapcontext(void *, void *);

static void descend(void) {
    if (depth >= 20) longjmp(escape, 1);
    depth++;
    while (more()) descend();
    depth--;
}
void forgets(void) { if (setjmp(escape) == 0) descend(); }
int restores(void) {
    int saved = depth;
    if (setjmp(escape)) { depth = saved; return -1; }
    descend();
    return 0;
}
void trusts_outside(void) {
    jmp_buf own;
    if (setjmp(own)) return;
    depth++;
    decode(own);
    depth--;
}
void switches(void) { depth++; swapcontext(0, 0); depth--; }
