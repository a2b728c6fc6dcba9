// 1: --counter d => error@ ...
void reach_error(void);
int d;
int main(void){ void*p=(void*)&&b; goto *p; a: d++; b: d++; if (d==1) reach_error(); }
