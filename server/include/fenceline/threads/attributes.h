/* Only a mutex's kind matters. The rest tell the scheduler what it may do, and every schedule is tried. */
#pragma once

typedef struct { long __unused[7]; } pthread_attr_t;
typedef struct { int kind; } pthread_mutexattr_t;
typedef struct { int __unused; } pthread_condattr_t, pthread_barrierattr_t;
typedef struct { long __unused; } pthread_rwlockattr_t;

int pthread_mutexattr_init(pthread_mutexattr_t *attributes) { return attributes->kind = __NORMAL; }

int pthread_mutexattr_settype(pthread_mutexattr_t *attributes, int kind) {
  if (kind < __NORMAL || kind > __ADAPTIVE)
    return __INVALID;
  attributes->kind = kind;
  return 0;
}

int pthread_mutexattr_gettype(const pthread_mutexattr_t *attributes, int *kind) {
  *kind = attributes->kind;
  return 0;
}

int pthread_mutexattr_destroy(pthread_mutexattr_t *attributes) __asm__("__fenceline_nothing");
int pthread_mutexattr_setpshared(pthread_mutexattr_t *attributes, int shared) __asm__("__fenceline_nothing");
int pthread_attr_init(pthread_attr_t *attributes) __asm__("__fenceline_nothing");
int pthread_attr_destroy(pthread_attr_t *attributes) __asm__("__fenceline_nothing");
int pthread_attr_setdetachstate(pthread_attr_t *attributes, int state) __asm__("__fenceline_nothing");
int pthread_attr_setscope(pthread_attr_t *attributes, int scope) __asm__("__fenceline_nothing");
int pthread_attr_setstacksize(pthread_attr_t *attributes, unsigned long bytes) __asm__("__fenceline_nothing");
int pthread_attr_setguardsize(pthread_attr_t *attributes, unsigned long bytes) __asm__("__fenceline_nothing");
int pthread_attr_setaffinity_np(pthread_attr_t *attributes, unsigned long bytes, const void *set) __asm__("__fenceline_nothing");
int pthread_condattr_init(pthread_condattr_t *attributes) __asm__("__fenceline_nothing");
int pthread_condattr_destroy(pthread_condattr_t *attributes) __asm__("__fenceline_nothing");
int pthread_condattr_setpshared(pthread_condattr_t *attributes, int shared) __asm__("__fenceline_nothing");
int pthread_condattr_setclock(pthread_condattr_t *attributes, int clock) __asm__("__fenceline_nothing");
int pthread_rwlockattr_init(pthread_rwlockattr_t *attributes) __asm__("__fenceline_nothing");
int pthread_rwlockattr_destroy(pthread_rwlockattr_t *attributes) __asm__("__fenceline_nothing");
int pthread_rwlockattr_setpshared(pthread_rwlockattr_t *attributes, int shared) __asm__("__fenceline_nothing");
int pthread_barrierattr_init(pthread_barrierattr_t *attributes) __asm__("__fenceline_nothing");
int pthread_barrierattr_destroy(pthread_barrierattr_t *attributes) __asm__("__fenceline_nothing");
int pthread_barrierattr_setpshared(pthread_barrierattr_t *attributes, int shared) __asm__("__fenceline_nothing");
int pthread_setaffinity_np(unsigned long thread, unsigned long bytes, const void *set) __asm__("__fenceline_nothing");
int pthread_setname_np(unsigned long thread, const char *name) __asm__("__fenceline_nothing");
