void again(void);
void step(void);
inline void step(void) { again(); }
