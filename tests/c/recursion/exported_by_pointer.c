// 0: => !recursion@repeat
// 1: -- -DPOINTER => recursion@repeat
// 1: -- -DTABLE => recursion@spin !recursion@repeat
// Users reach a static function that recurses too deeply through a public pointer or table.
static void repeat(int left) {
    if (left <= 0) return;
    repeat(left - 1);
}

void few(void) {
    repeat(3);
}

#ifdef POINTER
static void many(void) {
    repeat(100000000);
}
void (*const action)(void) = many;
#elif defined TABLE
static void spin(void) {
    spin();
}
const struct methods { void (*run)(void); } methods = { spin };
#endif
