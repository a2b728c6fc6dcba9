// 0: => !recursion@descend
// 1: -- -DTHROWS
//    cycle: unguarded, has no guard unless `complain` never returns
// 1: -- -DOPTIONAL
//    cycle: unguarded, skips its guard if `limits` is null
// 1: -- -DSETTING
//    cycle: unguarded, has a guard that `options` can switch off
// 1: -- -DBY_AMOUNT
//    cycle: unguarded, changes `depth` by an amount that is not followed
// 1: -- -DRESET
//    cycle: evades_guard, comes round with `depth` as it was
// Only a guard that plainly fails gives the first kind. Otherwise the report names the doubt.
struct limits { int depth; };
struct parser { struct limits *limits; int options; };
int more(void), cost(void);
void complain(void);

void descend(struct parser *parser) {
    struct limits *limits = parser->limits;
#ifdef THROWS
    if (++limits->depth > 100) complain();
#elif defined OPTIONAL
    if (limits) {
        if (++limits->depth > 100) return;
    }
#elif defined SETTING
    if (++limits->depth > 100 && !(parser->options & 4)) return;
#elif defined BY_AMOUNT
    if (limits->depth > 100) return;
    limits->depth += cost();
#else
    if (++limits->depth > 100) return;
#endif
#ifdef RESET
    limits->depth = 0;
#endif
    if (more()) descend(parser);
}
