// 1: --counter depth --start 0 --entry parse --range 0..10
// The entry is handed the start, so the local keeps its own value.
static int last;
static void value(int depth, int n) {
  last = depth;
  if (n && depth < 10) value(depth + 1, n - 1);
}
static void include(int n) {
  int depth = 20;
  value(depth, n);
}
void parse(int depth, int n) { value(depth, n); include(n); }
