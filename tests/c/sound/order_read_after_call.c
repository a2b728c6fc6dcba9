// The field may be read after the call that changes it.
// not 0:
// 1: --counter pos
void reach_error(void);
struct lexer { int pos; };
static int next(struct lexer *lx) { lx->pos++; return 'a'; }
static int start_of(int pos, int token) { return pos; }
int main(void) {
  struct lexer lx = {0};
  if (start_of(lx.pos, next(&lx)) == 1) reach_error(); /* gcc calls next first */
  return 0;
}
