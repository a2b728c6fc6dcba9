// 1:
// Only a name that ends a word with `free` is taken for a deallocator.
typedef void (*handler)(void);
static void again(void);
static struct object { handler method; int size; } object = {again};
void freerdp_run(void *);
static void go(void *it) { freerdp_run(it); }
static void again(void) { go(&object); }
int main(void) { object.method(); }
