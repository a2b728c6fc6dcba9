// 1:
// One buffer is written as `void **` and read as an array of functions.
#include <stdlib.h>
typedef void (*handler)(void);
static void idle(void) {}
static void again(void);
static struct vector { void *data; int size; } hooks;
static void push(struct vector *v, void *item) { ((void **)v->data)[v->size++] = item; }
static handler defaults[] = {idle};
static void run_all(handler *all, int size) { for (int i = 0; i < size; i++) all[i](); }
static void again(void) { run_all(defaults, 1); run_all(hooks.data, hooks.size); }
int main(void) { hooks.data = malloc(80); push(&hooks, (void *)again); again(); }
