/* The calls that tests for GenMC and SV-COMP make. Read when a file names one. */
typedef unsigned long __VERIFIER_thread_t;

void __VERIFIER_assume(_Bool condition) { __fenceline_assume(condition); }
void __VERIFIER_assert(_Bool condition) { __fenceline_assert(condition); }
void __VERIFIER_error(void) { __fenceline_assert(!"reached"); }

_Bool __VERIFIER_nondet_bool(void) { return __fenceline_choose(0, 1); }
char __VERIFIER_nondet_char(void) { return __fenceline_choose(-128, 127); }
unsigned char __VERIFIER_nondet_uchar(void) { return __fenceline_choose(0, 255); }

int __VERIFIER_nondet_int(void) {
  __fenceline_unsupported("any `int` is too many values to try; use `__fenceline_choose(lo, hi)`");
}
unsigned __VERIFIER_nondet_uint(void) { return __VERIFIER_nondet_int(); }

__VERIFIER_thread_t __VERIFIER_spawn(void *(*start)(void *), void *arg) {
  return __fenceline_spawn(start, arg);
}

/* `--symmetry` finds like threads for itself. */
__VERIFIER_thread_t __VERIFIER_spawn_symmetric(void *(*start)(void *), void *arg,
                                               __VERIFIER_thread_t twin) {
  return __fenceline_spawn(start, arg);
}

void *__VERIFIER_join(__VERIFIER_thread_t thread) { return (void *)__fenceline_join(thread); }
void __VERIFIER_join_symmetric(__VERIFIER_thread_t thread) { __fenceline_join(thread); }
