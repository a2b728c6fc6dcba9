// not 0:
// An array whose length is written keeps it, however short its initialiser is.
void reach_error(void);
struct header { int kind, size; };
int main(void) {
    char buf[sizeof(struct header)] = {0};
    if (sizeof buf > 4) reach_error();
    return 0;
}
