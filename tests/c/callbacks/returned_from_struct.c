// 1:
// Outside code returns a function from the struct that it is handed.
typedef void (*handler)(void);
struct plugin { const char *name; handler run; };
handler entry_of(const struct plugin *);
static handler current;
static void again(void) { current(); }
static const struct plugin plugin = {"a", again};
int main(void) { current = entry_of(&plugin); plugin.run(); }
