// not 0: --counter budget --entry step --range 0..10
// The budget starts as a global that may still be 0.
#include <stdio.h>
struct p { int budget; };
static int usual;
void configure(void) { usual = 5; }
void init(struct p *p) { p->budget = usual; }
void step(struct p *p) {
    p->budget--;
    printf("budget: %d\n", p->budget);
    p->budget++;
}
int main(void) { struct p p; init(&p); step(&p); }
