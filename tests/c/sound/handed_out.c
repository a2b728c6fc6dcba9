// Outside code that gets the struct, under any type, may set its flags.
// reachable balanced@as_user_data: --counter depth --balanced as_user_data -- -DUSER_DATA
// reachable balanced@by_its_header: --counter depth --balanced by_its_header -- -DHEADER
// proved: --counter depth --balanced kept_inside
// warning `s` and `next` are taken to lead to the same: --counter depth --entry walk --max-stack 99
// reachable balanced@behind: --counter level --balanced behind
// refused `OK` is neither a number: --counter depth --balanced 'shadowed if result == OK'
// reachable balanced@shadowed: --counter depth --balanced 'shadowed if result == 010'
struct header { int kind; };
struct state { struct header header; int depth, error : 1; struct state *next; };
extern void with_data(void *), with_header(struct header *), alone(void);
enum { OK };

#define AROUND(call) s->error = 0; s->depth++; call; if (!s->error) s->depth--;
#ifdef USER_DATA
void as_user_data(void *data) { struct state *s = data; AROUND(with_data(data)) }
#endif
#ifdef HEADER
void by_its_header(struct state *s) { AROUND(with_header(&s->header)) }
#endif
void kept_inside(struct state *s) { AROUND(alone()) }
void walk(struct state *s) { if (s->depth > 9) return; s->depth++; walk(s->next); s->depth--; }
void behind(int *level, int fails) { ++*level; if (!fails) --*level; }
int shadowed(struct state *s) { enum { OK = 8 }; s->depth++; return OK; }
