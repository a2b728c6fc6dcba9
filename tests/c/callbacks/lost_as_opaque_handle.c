// 1:
// The address is kept in a pointer to a struct.
typedef void (*handler)(void);
static void again(void);
static void idle(void) {}
static struct opaque *handle;
static void again(void) { handler run = handle ? (handler)handle : idle; run(); }
int main(void) { handle = (struct opaque *)again; again(); }
