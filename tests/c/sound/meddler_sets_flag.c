// 0: --counter depth --entry begin --entry end --range 0..1
//    warning: is also changed by
// A public function clears the flag that the proof rests on.
struct writer { int depth, in_block; };
void begin(struct writer *w) { if (w->in_block) return; w->in_block = 1; w->depth++; }
void end(struct writer *w) { w->in_block = 0; w->depth = 0; }
void recover(struct writer *w) { w->in_block = 0; }
