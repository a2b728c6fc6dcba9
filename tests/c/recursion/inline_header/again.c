// 1: step.c => recursion@again
// A prototype in the header makes its inline definition the one that other files call.
void step(void);
void again(void) { step(); }
int main(void) { again(); }
