/* What a .fence file has with no #include, besides the short intrinsics. */
#pragma once
#include <fenceline/types.h>

#define offsetof __builtin_offsetof

void *malloc(size_t bytes) __asm__("__fenceline_malloc");
void *calloc(size_t count, size_t bytes) __asm__("__fenceline_calloc");
void free(void *block) __asm__("__fenceline_free");

#pragma deferred "fenceline/clock.h" rdtscp
