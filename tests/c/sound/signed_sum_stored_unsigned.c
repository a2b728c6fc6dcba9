// The sum begins below zero, and is stored in a type that has no such values.
// not 0:
void reach_error(void);
static int balance;
static unsigned char amounts[] = {10, 5};
int main(int argc, char **argv) {
    balance -= 5;
    unsigned total = balance;
    total = balance + amounts[argc > 1];
    if (total == 5) reach_error();
}
