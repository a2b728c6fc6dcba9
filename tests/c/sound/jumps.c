// `longjmp` skips the steps back.
// 1: --counter depth --balanced forgets => balanced@forgets ...
// 0: --counter depth --balanced restores --range 0..20 --max-stack 30
// 1: --counter depth --balanced trusts_outside => balanced@trusts_outside ...
// 2: --counter depth --balanced switches
//    error: a switch to another stack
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
