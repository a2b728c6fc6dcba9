// not 0:
// Compilers differ on which of two cleanups they run.
void reach_error(void);
static int depth;
static void one(int *unused) { depth--; }
static void other(int *unused) { depth--; }
int main(void) {
    depth = 2;
    { __attribute__((cleanup(one))) int guard __attribute__((cleanup(other))) = 0; }
    if (depth != 0) reach_error();
    return 0;
}
