// The field may be read before the call that changes it.
// not 0:
// 1: --counter pos
void reach_error(void);
struct lexer { int pos; };
static int next(struct lexer *lx) { lx->pos++; return 'a'; }
static int start_of(int token, int pos) { return pos; }
int main(void) {
  struct lexer lx = {0};
  if (start_of(next(&lx), lx.pos) == 0) reach_error(); /* gcc reads lx.pos first */
  return 0;
}
