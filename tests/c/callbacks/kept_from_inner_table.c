// 1:
// The function lies in an inner table of what comes with the object.
struct method { const char *name; void (*run)(void); };
struct module { const char *name; struct method *methods; };
struct vm { int flags; void *own; };
void vm_load(struct vm *, struct module *);
void vm_eval(struct vm *);
static struct vm vm;
static void include(void) { vm_eval(&vm); }
static struct method methods[] = { { "include", include } };
static struct module module = { "base", methods };
int main(void) { vm_load(&vm, &module); vm_eval(&vm); }
