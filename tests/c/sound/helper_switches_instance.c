// not 0: --counter depth --balanced call
// A helper redirects the pointer, so another instance is restored.
struct frame { int depth; };
struct vm { struct frame *cur; };
static void switch_to(struct vm *v, struct frame *f) { v->cur = f; }
void call(struct vm *v, struct frame *f) {
  int saved = v->cur->depth;
  if (saved > 9) return;
  v->cur->depth++;
  switch_to(v, f);
  v->cur->depth = saved;
}
