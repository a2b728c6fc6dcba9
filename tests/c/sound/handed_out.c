// Outside code that gets the struct, under any type, may set its flags.
// 1: --counter depth --balanced as_user_data -- -DUSER_DATA => balanced@as_user_data ...
// 1: --counter depth --balanced by_its_header -- -DHEADER => balanced@by_its_header ...
// 0: --counter depth --balanced kept_inside
// 1: --counter depth --entry walk --max-stack 99
//    warning: this may be another instance of the counter
// 1: --counter level --balanced behind => balanced@behind ...
// 2: --counter depth --balanced 'shadowed if result == OK'
//    error: `OK` is neither a number
// 1: --counter depth --balanced 'shadowed if result == 010' => balanced@shadowed ...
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
