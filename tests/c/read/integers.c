// C's integers: wrapping, overflow, promotions, and the order of operands.
// 1: --counter small --entry wraps => assert@ ...
// 0: --counter small --entry wraps_exactly
// 1: --counter level --entry leaks => overflow@ ...
// 1: --counter tiny --entry narrow => overflow@ ...
// 1: --counter level --entry compares_unsigned => error@ ...
// 0: --counter bits --entry bit_field
// 1: --counter level --entry left_first => error@ ...
// 1: --counter level --entry right_first => error@ ...
// 0: --counter level --entry sequenced
// 0: --counter letter --entry plain_char -- -funsigned-char
// 1: --counter letter --entry plain_char -- -fsigned-char => assert@ ...
// 2: --counter small --entry wraps --start 256
//    error: `small` cannot hold 256
// 0: --counter level --balanced atomically
#include <assert.h>

static unsigned char small = 1;
static signed char tiny;
static char letter;
static int level;
static struct { unsigned bits : 3; } packed;
extern void reach_error(void);

void wraps(void) { small -= 2; assert(small < 200); small += 2; }
void wraps_exactly(void) { small -= 2; assert(small++ == 255); assert(small == 0); small++; }
void leaks(void) { level++; }
void narrow(void) { tiny++; }
void compares_unsigned(void) { level = -1; if (level > 5u) reach_error(); }
void bit_field(void) { packed.bits = 7; packed.bits++; assert(packed.bits == 0); }
void plain_char(void) { letter = 200; assert(letter > 0); }

static int set(int value) { if (value) level = 1; else level = 2; return 0; }
void left_first(void) { set(1) + set(0); if (level == 2) reach_error(); }
void right_first(void) { set(1) + set(0); if (level == 1) reach_error(); }
void sequenced(void) { set(1), set(0); set(0) || set(1); if (level != 1) reach_error(); }

void atomically(void) {
    assert(__atomic_fetch_add(&level, 2, __ATOMIC_RELAXED) == 0);
    assert(__sync_sub_and_fetch(&level, 2) == __atomic_load_n(&level, __ATOMIC_RELAXED));
}
