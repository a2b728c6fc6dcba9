// 2: --pair 'acquire if result == 0,release' --pair 'acquire if result == 1,release'
//    error: two different meanings
// A second `--pair` would replace what the first says of a function.
static int held;
int acquire(int how) { if (how > 2) return -1; held++; return how == 2; }
void release(void) { held--; }
static void use(int how) { if (acquire(how) == 1) release(); }
int main(int argc, char **argv) { use(argc); return held ? 42 : 0; }
