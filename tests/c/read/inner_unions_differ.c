// not 0:
// Two unions without a tag differ in nothing but the length of an array.
void reach_error(void);
struct small { int kind; union { int number; char bytes[8]; } u; } small;
struct large { int kind; union { int number; char bytes[64]; } u; } large;
int main(void) {
    if (sizeof small.u.bytes < 16) reach_error();
    return 0;
}
