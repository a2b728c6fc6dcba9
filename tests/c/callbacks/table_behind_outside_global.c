// 1:
// The function is stored in a table behind a global of other files.
struct hooks { void (*on_event)(void); };
struct library { struct hooks *hooks; };
extern struct library library;
void dispatch(void);
static void on_event(void) { dispatch(); }
int main(void) { library.hooks->on_event = on_event; on_event(); }
