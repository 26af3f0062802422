/* Read before every file: what a GNU C compiler for x86-64 defines by itself. */
#define __FENCELINE__ 1
#define __STDC__ 1
#define __STDC_VERSION__ 201710L
#define __STDC_HOSTED__ 1
#define __GNUC__ 12
#define __GNUC_MINOR__ 0
#define __GNUC_PATCHLEVEL__ 0
#define __linux__ 1
#define __unix__ 1
#define __LP64__ 1
#ifndef __aarch64__
#ifndef __riscv
#define __x86_64__ 1
#define __x86_64 1
#define __amd64__ 1
#define __SSE__ 1
#define __SSE2__ 1
#endif
#endif
#define __CHAR_BIT__ 8
#define __SIZEOF_INT__ 4
#define __SIZEOF_LONG__ 8
#define __SIZEOF_POINTER__ 8
#define __SIZEOF_INT128__ 16
#define __SIZE_TYPE__ unsigned long
#define __ORDER_LITTLE_ENDIAN__ 1234
#define __ORDER_BIG_ENDIAN__ 4321
#define __BYTE_ORDER__ 1234
#define __ATOMIC_RELAXED 0
#define __ATOMIC_CONSUME 1
#define __ATOMIC_ACQUIRE 2
#define __ATOMIC_RELEASE 3
#define __ATOMIC_ACQ_REL 4
#define __ATOMIC_SEQ_CST 5
#define __atomic_always_lock_free(size, object) ((size) <= 8)
#define __atomic_is_lock_free(size, object) ((size) <= 8)

#pragma deferred "fenceline/verifier.h" __VERIFIER_

typedef struct __va_argument *__builtin_va_list;
typedef __int128 __int128_t;
typedef unsigned __int128 __uint128_t;
