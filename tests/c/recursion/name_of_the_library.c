// 1: -- -DBUILT_IN => recursion@memmove
// 1: -- -D_FILE_OFFSET_BITS=64 => recursion@fopen64
// The compiler or a header turns a call of the library into one of the function that makes it.
#include <stdio.h>

#ifdef BUILT_IN
void *memmove(void *to, const void *from, size_t size) { return __builtin_memmove(to, from, size); }
#else
FILE *fopen64(const char *path, const char *mode) { return fopen(path, mode); }
#endif
