// 1: --counter d => error@ ...
void reach_error(void);
int d;
f(c) unsigned char c;
{ if(c==0) d++; }
int main(void){ f(256); if (d==1) reach_error(); }
