/* The calls that tests for GenMC, Nidhugg, Dartagnan and SV-COMP make. Read when a file names one. */
#pragma once

typedef unsigned long __VERIFIER_thread_t;

void __VERIFIER_assume(_Bool condition) { __fenceline_assume(condition); }
void __VERIFIER_assert(_Bool condition) { __fenceline_assert(condition); }
void __VERIFIER_error(void) { __fenceline_assert(!"reached"); }

/* Such tests declare these for themselves, with no header. */
void abort(void) __asm__("__fenceline_abort");
void __assert_fail(const char *test, const char *file, unsigned line, const char *function) { abort(); }

void __VERIFIER_atomic_begin(void) { __fenceline_begin_atomic(); }
void __VERIFIER_atomic_end(void) { __fenceline_xend(); }

_Bool __VERIFIER_nondet_bool(void) { return __fenceline_choose(0, 1); }
char __VERIFIER_nondet_char(void) { return __fenceline_choose(-128, 127); }
unsigned char __VERIFIER_nondet_uchar(void) { return __fenceline_choose(0, 255); }
short __VERIFIER_nondet_short(void) { return __fenceline_choose(-32768, 32767); }
unsigned short __VERIFIER_nondet_ushort(void) { return __fenceline_choose(0, 65535); }

/* A call comes here only if its use tells too many values apart: see program/c/open-values. */
int __VERIFIER_nondet_int(void) {
  __fenceline_unsupported("this has too many values to try; take it modulo a small number, or bound it with `__VERIFIER_assume` in the next statement");
}
unsigned __VERIFIER_nondet_uint(void) { return __VERIFIER_nondet_int(); }
unsigned __VERIFIER_nondet_unsigned(void) { return __VERIFIER_nondet_int(); }
long __VERIFIER_nondet_long(void) { return __VERIFIER_nondet_int(); }
unsigned long __VERIFIER_nondet_ulong(void) { return __VERIFIER_nondet_int(); }
long long __VERIFIER_nondet_longlong(void) { return __VERIFIER_nondet_int(); }
unsigned long long __VERIFIER_nondet_ulonglong(void) { return __VERIFIER_nondet_int(); }
unsigned long __VERIFIER_nondet_size_t(void) { return __VERIFIER_nondet_int(); }

/* Hints for other checkers. Fenceline finds spin loops, and the ends of loops, for itself. */
void __VERIFIER_loop_begin(void) __asm__("__fenceline_nothing");
void __VERIFIER_loop_bound(int iterations) __asm__("__fenceline_nothing");
void __VERIFIER_spin_start(void) __asm__("__fenceline_nothing");
void __VERIFIER_spin_end(_Bool leaves) __asm__("__fenceline_nothing");

void *__VERIFIER_malloc(unsigned long bytes) __asm__("__fenceline_malloc");
void __VERIFIER_free(void *block) __asm__("__fenceline_free");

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
