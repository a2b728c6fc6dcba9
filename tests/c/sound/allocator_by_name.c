// 0:
//    assumption: these give new memory: `pool_alloc`
// No address is followed out of an allocator that is known by its name, so the report lists it.
static long pool[64];
static int used;
static void *pool_alloc(int words) { used += words; return &pool[used - words]; }
int main(void) { *(long *)pool_alloc(1) = 5; }
