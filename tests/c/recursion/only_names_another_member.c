// The cycle is named after the function that comes first.
// 1: --only recursion@parse_value => recursion@parse_array
#include <stdlib.h>
#include <string.h>
int parse_value(const char *s);
static int parse_array(const char *s) { return parse_value(s + 1) + 1; }
int parse_value(const char *s) { return *s == '[' ? parse_array(s) : 0; }
