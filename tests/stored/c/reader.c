// The certificates beside this file name its lines and columns, so it never changes.
void reach_error(void);
int next(void);

struct reader { int depth; };

static int list(struct reader *r);

static int value(struct reader *r) {
    if (r->depth >= 50) return -1;
    r->depth++;
    if (r->depth > 50) reach_error();
    if (next() == '[' && list(r) != 0) return -1;
    r->depth--;
    return 0;
}

static int list(struct reader *r) {
    while (next() == ',')
        if (value(r) != 0) return -1;
    return 0;
}

int read_document(struct reader *r) { return value(r); }
