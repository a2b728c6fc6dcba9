// 0: --counter depth
// The element has the value of its initialiser.
static void enter(int *depth) { ++*depth; }
int main(void) {
    int levels[2] = {0, 0};
    enter(&levels[1]);
    return levels[1] != 1;
}
