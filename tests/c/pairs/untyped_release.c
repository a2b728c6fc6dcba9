// 0: --pair retain,release => !balanced@update
// 1: --pair retain,release -- -DBUG => balanced@update
// Each object has its own count, also where the release takes a `void *`.
struct node { int references; } first, second;
void retain(struct node *), release(void *);
int failed(void);

void update(void) {
    retain(&first);
#ifdef BUG
    if (failed()) return release(&second);
#endif
    release(&first);
}
