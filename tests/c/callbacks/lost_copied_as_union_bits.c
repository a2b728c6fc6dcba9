// 1:
// The address is copied as the integer of two unions.
#include <stdint.h>
typedef void (*handler)(void);
static void idle(void) {}
static void again(void);
static union value { uint64_t bits; handler f; } value;
static union slot { uint64_t raw; handler f; } slot = {.f = idle};
static void again(void) { slot.f(); }
int main(void) { value.f = again; slot.raw = value.bits; again(); }
