void reach_error(void);
int next(void);
enum status { OK, DEEP = -2 };
struct parser { int depth; int other; };

static int value(struct parser *p) {
  if (++p->depth > 100) return DEEP;
  switch (next()) {
  case 1:
    for (int i = 0; next(); i++)
      if (value(p) != OK) goto fail;
    break;
  default:
    break;
  }
  if (p->depth > 100) reach_error();
  p->depth--;
  return OK;
fail:
  return DEEP;
}

int parse(struct parser *p) { return value(p); }
