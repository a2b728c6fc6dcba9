// 1:
// A callback hands out a function that it reads from a table.
typedef void (*handler)(void);
void load(void (*lookup)(int, handler *));
void tick(void);
static void again(void) { tick(); }
static const handler table[] = {again};
static void lookup(int index, handler *out) { *out = table[index]; }
int main(void) { load(lookup); tick(); }
