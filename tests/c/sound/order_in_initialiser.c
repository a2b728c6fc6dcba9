// The struct may be copied before the call that changes it.
// not 0:
// 1: --counter line
void reach_error(void);
struct place { int line; };
struct token { struct place start; int kind; };
static struct place here;
static int scan(void) { here.line++; return 1; }
int main(void) {
  struct token t = { here, scan() };
  if (t.start.line == 0) reach_error(); /* gcc copies `here` first */
  return 0;
}
