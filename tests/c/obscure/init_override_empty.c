// 1: --counter d => error@ ...
void reach_error(void);
struct i{int d;};
struct o{struct i i;};
int main(void){ struct o v={.i.d=5,.i={}}; if (v.i.d==0) reach_error(); }
