// not 0: --counter depth --balanced 'enter if err == 0'
// The field of the condition exists in two instances.
struct parser { int depth, err; };
void enter(struct parser *top, struct parser *sub, int bad) {
  if (top->err || sub->err || sub->depth > 9) return;
  sub->depth++;
  if (bad) { top->err = 1; return; }
  sub->depth--;
}
