// 0 or a guess: --counter d
void reach_error(void);
int d;
__attribute__((constructor)) void i(void) { d = 1; }
int main(void) {
    if (d != 1) reach_error();
}
