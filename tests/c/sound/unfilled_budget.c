// 1: --counter left => error@
// A budget that only some runs fill is 0 until then.
void reach_error(void);
static int left;
static void fill(void) { left = 3; }
int main(void) {
    left--;
    if (left < 0) reach_error();
    fill();
}
