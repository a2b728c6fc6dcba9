// not 0:
// Four numbers make two vectors.
void reach_error(void);
typedef int pair __attribute__((vector_size(8)));
int main(void) {
    pair all[] = {1, 2, 3, 4};
    if (sizeof all / sizeof all[0] == 2) reach_error();
    return 0;
}
