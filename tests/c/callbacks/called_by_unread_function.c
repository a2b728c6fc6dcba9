// 3:
// The function that closes the cycle through a pointer cannot be read.
static void walk(void);
static void (*next)(void) = walk;
static void step(void) {
    void nested(void) {}
    next();
}
static void walk(void) { step(); }
int main(void) { walk(); }
