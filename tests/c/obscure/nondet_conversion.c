// 0 or a guess: --counter d
void reach_error(void);
unsigned d;
signed char __VERIFIER_nondet_char(void);
int main(void){ d=__VERIFIER_nondet_char(); if (d==500) reach_error(); }
