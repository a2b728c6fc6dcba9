// 2:
// Two inline bodies of one name are refused.
void reach_error(void);
static inline __attribute__((overloadable)) int k(int x) { return 1; }
static inline __attribute__((overloadable)) int k(double x) { return 0; }
int main(void) {
    if (k(1)) reach_error();
}
