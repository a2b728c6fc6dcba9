// not 0: --pair 'conn_open if result == 0,conn_close' --pair buf_get,buf_put
// A function of one pair leaks a count of another.
static int buffers, connections;
void buf_get(void) { buffers++; }
void buf_put(void) { buffers--; }
int conn_open(int bad) { buf_get(); if (bad) return -1; buf_put(); connections++; return 0; }
void conn_close(void) { connections--; }
int main(int argc, char **argv) { if (conn_open(argc == 1) == 0) conn_close(); return buffers ? 42 : 0; }
