// C's integers: wrapping, overflow, promotions, and the order of operands.
// reachable assert@: --counter small --entry wraps
// proved: --counter small --entry wraps_exactly
// reachable overflow@: --counter level --entry leaks
// reachable overflow@: --counter tiny --entry narrow
// reachable error@: --counter level --entry compares_unsigned
// proved: --counter bits --entry bit_field
// reachable error@: --counter level --entry left_first
// reachable error@: --counter level --entry right_first
// proved: --counter level --entry sequenced
// proved: --counter letter --entry plain_char -- -funsigned-char
// reachable assert@: --counter letter --entry plain_char -- -fsigned-char
// refused `small` cannot hold 256: --counter small --entry wraps --start 256
// proved: --counter level --balanced atomically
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
