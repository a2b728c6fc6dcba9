// 0: => !recursion@load
// 1: -- -DBUG => recursion@load
// Memory from one allocator holds both the counter's struct and arrays of other types.
struct global { unsigned short depth; };
struct state { struct global *global; };
struct function { struct function **inner; unsigned *code; };
void *reserve(void *old);
int more(void);

static void *grow(void *old) { return more() ? old : reserve(old); }

void load(struct state *state, struct function *function) {
    if (state->global->depth > 200) return;
    state->global->depth++;
    function->code[0] = 0;
    function->inner[0] = function;
#ifdef BUG
    *(unsigned *)state->global = 0;
#endif
    if (more()) load(state, function);
    state->global->depth--;
}

void renew(struct state *state, struct function *function) {
    function->code = grow(state->global);
    function->inner = grow(state);
}
