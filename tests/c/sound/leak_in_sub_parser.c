// not 0: --counter depth --balanced parse
// The first parser is restored, but those below it are not.
struct parser { int depth; struct parser *sub; };
static void body(struct parser *p) {
  if (p->depth > 9) return;
  p->depth++;
  if (p->sub) body(p->sub);
}
void parse(struct parser *p) {
  int saved = p->depth;
  body(p);
  p->depth = saved;
}
