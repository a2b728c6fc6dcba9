// 0 or a guess: --counter d
void reach_error(void);
int d;
int main(int c,char**v){ d++; if (c<0) reach_error(); }
