// not 0:
// The limit shrinks as it is passed on, so the counter is past it.
static void walk(int level, int last) { if (level == last) return; walk(level + 1, (unsigned char)last); }
int main(void) { walk(0, 256); }
