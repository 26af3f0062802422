#pragma once
#include <fenceline/types.h>

typedef int wchar_t;
typedef struct {
  _Alignas(16) char bytes[32];
} max_align_t;

#define offsetof __builtin_offsetof
