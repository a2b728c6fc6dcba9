// 1: --counter d => error@ ...
void reach_error(void);
int d,e;
int main(void){ int*p=&_Generic(0,int:d,default:e); ++*p; if (d==1) reach_error(); }
