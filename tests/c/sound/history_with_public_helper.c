// 0:
//    assumption: other files call `refill` only as these do
// Other files could call the helper more often.
static int budget = 100;
void refill(void) { budget += 100; }
void tick(void) { if (budget < 100) refill(); }
int parse(const char *s) {
    if (budget <= 0) return -1;
    if (*s != '(') return 0;
    budget--;
    int r = parse(s + 1);
    budget++;
    return r + 1;
}
