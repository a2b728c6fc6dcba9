// not 0:
// A struct in a block has the tag of another, and other types.
void reach_error(void);
struct count { int n; } total;
static int one(void) { struct count { char n; } own = {1}; return own.n; }
int main(void) {
    one();
    total.n = 300;
    if (total.n == 300) reach_error();
    return 0;
}
