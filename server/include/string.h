#pragma once
#include <fenceline/snippet.h>
#pragma unmodelled strcoll strxfrm strerror_r strsignal index rindex rawmemchr strdupa strndupa \
  strverscmp basename
#pragma deferred "fenceline/text.h" strtok strstr strspn strcspn strpbrk strncat strndup stpcpy \
  stpncpy strcasecmp strncasecmp strcasestr strchrnul strsep strlcpy strlcat mempcpy memccpy \
  memmem memrchr bcopy bcmp explicit_bzero ffs

#define __builtin_memcpy memcpy
#define __builtin_memmove memmove
#define __builtin_memset memset
#define __builtin_memcmp memcmp
#define __builtin_strlen strlen

/* The widest of 8, 4, 2 and 1 bytes that is at most `left` and divides `addresses`. */
static size_t __piece(uintptr_t addresses, size_t left) {
  size_t bytes = 8;
  while (bytes > left || (addresses & (bytes - 1)))
    bytes >>= 1;
  return bytes;
}

static void __copy_piece(void *to, const void *from, size_t bytes) {
  if (bytes == 8)
    *(int64_t *)to = __fenceline_copy((int64_t *)from);
  else if (bytes == 4)
    *(int32_t *)to = __fenceline_copy((int32_t *)from);
  else if (bytes == 2)
    *(int16_t *)to = __fenceline_copy((int16_t *)from);
  else
    *(int8_t *)to = __fenceline_copy((int8_t *)from);
}

static void *__copy_upwards(void *to, const void *from, size_t count) {
  for (size_t at = 0, bytes; at < count; at += bytes) {
    bytes = __piece((uintptr_t)(to + at) | (uintptr_t)(from + at), count - at);
    __copy_piece(to + at, from + at, bytes);
  }
  return to;
}

static void __require_apart(const void *to, size_t written, const void *from, size_t read) {
  _Bool areApart = ((size_t)(to - from) >= read) & ((size_t)(from - to) >= written);
  __fenceline_require(areApart, "the two ranges of this copy overlap; use `memmove`");
}

/* Compilers copy a struct onto itself with `memcpy`, so that is let pass. */
void *memcpy(void *to, const void *from, size_t count) {
  if (to != from)
    __require_apart(to, count, from, count);
  return __copy_upwards(to, from, count);
}

void *memmove(void *to, const void *from, size_t count) {
  if (to <= from || to >= from + count)
    return __copy_upwards(to, from, count);
  while (count > 0) {
    size_t bytes = __piece((uintptr_t)(to + count) | (uintptr_t)(from + count), count);
    count -= bytes;
    __copy_piece(to + count, from + count, bytes);
  }
  return to;
}

void *memset(void *to, int byte, size_t count) {
  uint64_t word = (uint8_t)byte * 0x0101010101010101UL;
  for (size_t at = 0, bytes; at < count; at += bytes) {
    bytes = __piece((uintptr_t)(to + at), count - at);
    if (bytes == 8)
      *(uint64_t *)(to + at) = word;
    else if (bytes == 4)
      *(uint32_t *)(to + at) = word;
    else if (bytes == 2)
      *(uint16_t *)(to + at) = word;
    else
      *(uint8_t *)(to + at) = word;
  }
  return to;
}

static uint64_t __read_piece(const void *from, size_t bytes) {
  if (bytes == 8)
    return __fenceline_copy((uint64_t *)from);
  if (bytes == 4)
    return __fenceline_copy((uint32_t *)from);
  return bytes == 2 ? __fenceline_copy((uint16_t *)from) : __fenceline_copy((uint8_t *)from);
}

/* C lets it read past the first difference, so a race or an overrun there is a fault too. */
int memcmp(const void *left, const void *right, size_t count) {
  int order = 0;
  for (size_t at = 0, bytes; at < count; at += bytes) {
    bytes = __piece((uintptr_t)(left + at) | (uintptr_t)(right + at), count - at);
    uint64_t a = __read_piece(left + at, bytes), b = __read_piece(right + at, bytes);
    for (; order == 0 && a != b; a >>= 8, b >>= 8)
      order = (uint8_t)a - (uint8_t)b;
  }
  return order;
}

void *memchr(const void *block, int byte, size_t count) {
  for (size_t at = 0; at < count; at++)
    if (((uint8_t *)block)[at] == (uint8_t)byte)
      return (void *)block + at;
  return NULL;
}

void bzero(void *to, size_t count) { memset(to, 0, count); }

size_t strnlen(const char *text, size_t most) {
  size_t length = 0;
  while (length < most && text[length])
    length++;
  return length;
}

size_t strlen(const char *text) { return strnlen(text, 1UL << 40); }

int strncmp(const char *left, const char *right, size_t most) {
  for (size_t at = 0; at < most; at++) {
    uint8_t a = left[at], b = right[at];
    if (a != b || a == 0)
      return a - b;
  }
  return 0;
}

int strcmp(const char *left, const char *right) { return strncmp(left, right, 1UL << 40); }

/* Copies up to the terminator, or else `most` bytes, and gives the length of what it copied. */
static size_t __copy_text(char *to, const char *from, size_t most) {
  for (size_t length = 0; length < most; length++) {
    __require_apart(to, length + 1, from, length + 1);
    if (!(to[length] = from[length]))
      return length;
  }
  return most;
}

char *strcpy(char *to, const char *from) {
  __copy_text(to, from, 1UL << 40);
  return to;
}

char *strncpy(char *to, const char *from, size_t count) {
  for (size_t at = __copy_text(to, from, count) + 1; at < count; at++)
    to[at] = 0;
  return to;
}

char *strcat(char *to, const char *from) {
  strcpy(to + strlen(to), from);
  return to;
}

char *strerror(int number) { return "an error"; }

char *strdup(const char *text) { return strcpy(malloc(strlen(text) + 1), text); }

char *strchr(const char *text, int wanted) { return memchr(text, wanted, strlen(text) + 1); }

char *strrchr(const char *text, int wanted) {
  for (size_t at = strlen(text) + 1; at-- > 0;)
    if (text[at] == (char)wanted)
      return (char *)text + at;
  return NULL;
}
