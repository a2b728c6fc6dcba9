// 1:
// A callback hands out a function as `void *`.
typedef void (*handler)(void);
void load(void *(*lookup)(const char *));
void tick(void);
static void again(void) { tick(); }
static void *lookup(const char *name) { return (void *)again; }
int main(void) { load(lookup); tick(); }
