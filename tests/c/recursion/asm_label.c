// 0:
// 1: -- -DBUG => recursion@flush
// An asm label makes `flush_all` another name of `flush`, which so calls itself for ever.
#ifdef BUG
void flush_all(void) __asm__("flush");
#else
static void flush_all(void) {}
#endif

void flush(void) {
    flush_all();
}

int main(void) {
    flush();
    return 0;
}
