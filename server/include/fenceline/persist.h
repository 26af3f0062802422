/* What libpmem and libpmem2 have in common. Both give these flags the same values. */
#pragma once
#include <fenceline/files.h>
#include <string.h>

#define __MEM_NODRAIN 1U
#define __MEM_NOFLUSH 32U

/* Each line that meets the range, by its first byte inside the range. */
static void __flush_range(const void *start, size_t bytes) {
  const char *end = (const char *)start + __fenceline_bytes_in_use(start, bytes);
  for (const char *at = start; at < end; at += 64 - (uintptr_t)at % 64)
    __fenceline_writeback_of(at, start, bytes);
}

static void __drain(void) { __fenceline_drain(); }

static void __persist_range(const void *start, size_t bytes) {
  __flush_range(start, bytes);
  __fenceline_drain();
}

static void __stream_piece(void *to, uint64_t word, size_t bytes) {
  if (bytes == 8)
    __fenceline_stream((uint64_t *)to, word);
  else if (bytes == 4)
    __fenceline_stream((uint32_t *)to, word);
  else if (bytes == 2)
    __fenceline_stream((uint16_t *)to, word);
  else
    __fenceline_stream((uint8_t *)to, word);
}

static void __stream_move(void *to, const void *from, size_t count) {
  int isBackward = to > from && to < from + count;
  for (size_t done = 0, bytes; done < count; done += bytes) {
    size_t edge = isBackward ? count - done : done;
    bytes = __piece((uintptr_t)(to + edge) | (uintptr_t)(from + edge), count - done);
    size_t at = isBackward ? edge - bytes : edge;
    __stream_piece(to + at, __read_piece(from + at, bytes), bytes);
  }
}

static void __stream_set(void *to, int byte, size_t count) {
  for (size_t at = 0, bytes; at < count; at += bytes) {
    bytes = __piece((uintptr_t)(to + at), count - at);
    __stream_piece(to + at, (uint8_t)byte * 0x0101010101010101UL, bytes);
  }
}

/* The flags that ask for one kind of store are only hints, so they rule out neither. */
static int __streams(size_t count, unsigned flags) {
  return count > 0 && !(flags & __MEM_NOFLUSH) && __fenceline_may_stream();
}

static void *__finish(void *to, size_t cached, unsigned flags) {
  if (flags & __MEM_NOFLUSH)
    return to;
  __flush_range(to, cached);
  if (!(flags & __MEM_NODRAIN))
    __fenceline_drain();
  return to;
}

static void *__persistent_move(void *to, const void *from, size_t count, unsigned flags) {
  if (__streams(count, flags)) {
    __stream_move(to, from, count);
    return __finish(to, 0, flags);
  }
  return __finish(memmove(to, from, count), count, flags);
}

static void *__persistent_set(void *to, int byte, size_t count, unsigned flags) {
  if (__streams(count, flags)) {
    __stream_set(to, byte, count);
    return __finish(to, 0, flags);
  }
  return __finish(memset(to, byte, count), count, flags);
}
