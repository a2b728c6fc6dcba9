// not 0:
// A union lays an array of `void *` over a struct with a function.
typedef void (*fn)(int);
static void nop(int n) {}
static void run(int n);
static union { void *words[2]; struct { void *context; fn f; } s; } u;
static void run(int n) { u.s.f(n); }
int main(void) { u.s.f = nop; u.words[1] = (void *)run; run(1); }
