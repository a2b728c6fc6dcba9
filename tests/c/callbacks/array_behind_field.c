// 1:
// Outside code finds the function in an array that a field points to.
typedef void (*handler)(void);
static void again(void);
struct config { const handler *hooks; };
void run(struct config *);
static const handler hooks[] = {again, 0};
static void again(void) { struct config config = {hooks}; run(&config); }
int main(void) { again(); }
