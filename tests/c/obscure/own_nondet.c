// 1: --counter d => error@ ...
void reach_error(void);
int d;
int __VERIFIER_nondet_int(void){ return d++; }
int main(void){ __VERIFIER_nondet_int(); if (d==1) reach_error(); }
