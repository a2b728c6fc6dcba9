// 1:
// Outside code is handed an array of functions as `void *`.
typedef void (*handler)(void);
static void again(void);
void run(const void *);
static const handler hooks[] = {again, 0};
static void again(void) { const void *table = hooks; run(table); }
int main(void) { again(); }
