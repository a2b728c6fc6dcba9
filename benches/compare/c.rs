//! C for a bare `pvas check`: many recursions, with guards and without, and many locks.

use crate::sizes::each;

/// The lines of each module, and its locations.
const MODULE_LINES: usize = 50;
const MODULE_LOCATIONS: usize = 6;

/// Each `#` is the number of the module. `STEP` is 0 in every fourth, which makes its guard
/// useless.
const MODULE: &str = "\
struct reader# { int depth, error; };
struct node# { struct node# *left, *right; };
static pthread_mutex_t gate#;
static int value#(struct reader# *r);
static int list#(struct reader# *r) {
    while (token() == ',')
        if (value#(r) < 0) return -1;
    return 0;
}
static int value#(struct reader# *r) {
    if (r->depth >= 100 + #) {
        r->error = 1;
        return -1;
    }
    r->depth += STEP;
    int status = token() == '[' ? list#(r) : 0;
    r->depth -= STEP;
    return status;
}
int read#(void) {
    struct reader# r = {0, 0};
    return value#(&r);
}
static void print#(struct node# *node, int room) {
    if (!node || room == 0) return;
    print#(node->left, room - 1);
    print#(node->right, room - 1);
}
void show#(struct node# *node) { print#(node, 64); }
void skip#(void) {
    while (token() == '(') skip#();
}
int size#(struct node# *node) {
    return node ? size#(node->left) + size#(node->right) + 1 : 0;
}
int update#(void) {
    pthread_mutex_lock(&gate#);
    if (token() < 0) {
        if (STEP) pthread_mutex_unlock(&gate#);
        return -1;
    }
    pthread_mutex_unlock(&gate#);
    return 0;
}
int poll#(void) {
    if (pthread_mutex_trylock(&gate#) != 0) return -1;
    int next = token();
    pthread_mutex_unlock(&gate#);
    return next;
}
";

/// A file of about so many lines, and the number of its locations.
pub fn program(lines: usize) -> (String, usize) {
    let module = |number: usize| {
        let step = if number % 4 == 3 { "0" } else { "1" };
        MODULE.replace('#', &number.to_string()).replace("STEP", step)
    };
    let modules = lines / MODULE_LINES;
    let text = format!("#include <pthread.h>\nint token(void);\n{}", each(modules, module));
    (text, modules * MODULE_LOCATIONS)
}
