// The certificate beside this file names its functions, and a snapshot its lines, so it never changes.
#include <pthread.h>
int token(void);
void discard(void *);

struct reader { int depth; };
struct node { struct node *left, *right; };
static int value(struct reader *r);

static int block(struct reader *r) {
    if (token() == '{') return block(r);
    return value(r);
}

static int value(struct reader *r) {
    if (r->depth >= 200) return -1;
    r->depth++;
    int status = token() == '{' ? block(r) : 0;
    r->depth--;
    return status;
}

int read_all(void) {
    struct reader r = {0};
    return value(&r);
}

void skip(void) {
    if (token() == '(') skip();
}

void release(struct node *node) {
    if (!node) return;
    release(node->left);
    release(node->right);
    discard(node);
}

static void print(int level) {
    if (level >= 30) return;
    while (token()) print(level + 1);
}

void show(void) { print(0); }

static pthread_mutex_t gate = PTHREAD_MUTEX_INITIALIZER;

int update(void) {
    pthread_mutex_lock(&gate);
    if (token() < 0) return -1;
    pthread_mutex_unlock(&gate);
    return 0;
}

int peek(void) {
    pthread_mutex_lock(&gate);
    int next = token();
    pthread_mutex_unlock(&gate);
    return next;
}
