// 1: --counter d => error@ ...
void reach_error(void);
struct i{int k,d;};
struct o{struct i i;};
int main(void){ struct o v={.i={1,5},.i={.k=2}}; if (v.i.d==0) reach_error(); }
