// A parser whose depth guard misses one route: a chain of tags.
int next_token(void);

struct parser { int depth; };

static int list(struct parser *p);

int parse(struct parser *p) {
    if (p->depth >= 100) return -1;
    switch (next_token()) {
    case '[': return list(p);
    case '#': return parse(p);
    default: return 0;
    }
}

static int list(struct parser *p) {
    int status = 0;
    p->depth++;
    while (status == 0 && next_token() == ',') status = parse(p);
    p->depth--;
    return status;
}
