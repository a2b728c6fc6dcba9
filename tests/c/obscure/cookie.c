// 2: --counter d -- -D_GNU_SOURCE
//    error: a stream with callbacks is not modelled
#include <stdio.h>
void reach_error(void);
static int d;
static ssize_t w(void*c,const char*b,size_t n){ d++; return n; }
int main(void){ cookie_io_functions_t io={0,w,0,0}; FILE*f=fopencookie(0,"w",io); fputs("x",f); fflush(f); if (d==1) reach_error(); }
