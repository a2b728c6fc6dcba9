// However a function gets to outside code, that code may call it.
// 1: --counter depth --balanced run -- -DHOW=make()->callback=leak => balanced@run ...
// 1: --counter depth --balanced run -- -DHOW=shared.callback=leak => balanced@run ...
// 1: --counter depth --balanced run -- -DHOW=with_bytes((char*)&(hooks){leak}) => balanced@run ...
// 1: --counter depth --balanced run -- -DHOW=with_slot(&(slot){leak}) => balanced@run ...
// 1: --counter depth --balanced run -- -DHOW=with_array((void*[]){leak}) => balanced@run ...
// 1: --counter depth --balanced run -- -DHOW=with_getter(get) => balanced@run ...
// 0: --counter depth --balanced run -- -DHOW=get()
typedef void callback(void);
typedef struct {
    callback *callback;
} hooks;
typedef struct {
    void *function;
} slot;
extern hooks shared, *make(void);
extern void with_bytes(char *), with_slot(slot *), with_array(void **),
    with_getter(callback *(void));
extern void loop(void);

static int depth;
static void leak(void) { depth++; }
static callback *get(void) { return leak; }
void run(void) {
    depth++;
    HOW;
    loop();
    depth--;
}
