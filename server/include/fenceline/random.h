/* A random number may be any, whatever the seed. A call comes to its body here only if its use
   tells too many values apart: see program/c/open-values. */
#pragma once

int rand(void) {
  __fenceline_unsupported("a random number has too many values to try; take it modulo a small constant or local");
}

int rand_r(unsigned *seed) { return rand(); }
long random(void) { return rand(); }
long lrand48(void) { return rand(); }
void srand(unsigned seed) __asm__("__fenceline_nothing");
void srandom(unsigned seed) __asm__("__fenceline_nothing");
void srand48(long seed) __asm__("__fenceline_nothing");
