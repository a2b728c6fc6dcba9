// not 0:
// The caller gets the function through a parameter, and may give it any budget.
typedef int (*walker)(const char *, unsigned long);
static int walk(const char *s, unsigned long left) {
  if (left-- == 0) return -1;
  return *s ? 1 + walk(s + 1, left) : 0;
}
int match(const char *s) { return walk(s, 64); }
void get_walker(walker *out) { *out = walk; }
