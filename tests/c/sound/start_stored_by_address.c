// not 0: --counter depth --entry step --range 0..10
// The set-up function stores through the address of the counter.
#include <stdio.h>
struct p { int depth; };
void init(struct p *p, const char *text) { sscanf(text, "%d", &p->depth); }
void step(struct p *p) {
    if (p->depth == 10) return;
    p->depth++;
    printf("depth: %d\n", p->depth);
    p->depth--;
}
int main(void) { struct p p; init(&p, "20"); step(&p); }
