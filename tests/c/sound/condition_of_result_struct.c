// not 0: --counter depth --balanced 'next if ok == 1'
// The field of the condition exists in the argument and in the result.
struct token { int ok; };
int depth;
struct token next(const struct token *prev) {
  struct token t = {0};
  if (prev->ok || depth > 9) return t;
  depth++;
  t.ok = 1;
  return t;
}
