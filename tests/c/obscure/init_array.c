// 1: --counter d => error@ ...
void reach_error(void);
int d;
static void i(void) { d++; }
__attribute__((section(".init_array"), used)) static void (*p)(void) = i;
int main(void) {
    if (d == 1) reach_error();
}
