// 1:
// Outside code finds the function in a table that the struct points to.
typedef void (*handler)(void);
static void again(void);
static struct ops { handler run; } ops = {again};
struct object { struct ops *ops; };
void run(struct object *);
static void again(void) { struct object it = {&ops}; run(&it); }
int main(void) { ops.run(); }
