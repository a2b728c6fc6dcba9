// 0:
//    assumption: `height_rec.depth` starts at 0
// A test for equality stops only a count that begins below it, so the report names the start.
struct node { struct node *child; };
int height_rec(const struct node *n, unsigned long depth) {
  if (!n) return 0;
  if (depth == 100) return -1;
  return 1 + height_rec(n->child, depth + 1);
}
int height(const struct node *n) { return height_rec(n, 0); }
