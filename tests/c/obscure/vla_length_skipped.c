// not 0:
// GCC does not evaluate a length that has no bearing on the size.
void reach_error(void);
static int calls;
static int width(void) { return ++calls; }
int main(void) {
    unsigned long size = sizeof(int (*)[width()]);
    if (calls == 0) reach_error();
    return size == 0;
}
