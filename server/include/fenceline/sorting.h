/* The part of <stdlib.h> that sorts and searches. */
#pragma once

static void __swap_items(char *a, char *b, unsigned long bytes) {
  unsigned long grain = (unsigned long)a | bytes;
  for (unsigned long at = 0; at < bytes;) {
#define __SWAP(type)                                        \
  {                                                         \
    type kept = __fenceline_copy((type *)(a + at));         \
    *(type *)(a + at) = __fenceline_copy((type *)(b + at)); \
    *(type *)(b + at) = kept;                               \
    at += sizeof(type);                                     \
  }
    if (!(grain & 7))
      __SWAP(long)
    else if (!(grain & 3))
      __SWAP(int)
    else if (!(grain & 1))
      __SWAP(short)
    else
      __SWAP(char)
  }
}

/* By insertion, so equal items keep their order, as they do in glibc. */
void qsort(void *items, unsigned long count, unsigned long bytes,
           int (*compare)(const void *, const void *)) {
  for (unsigned long sorted = 1; sorted < count; sorted++) {
    char *item = (char *)items + sorted * bytes;
    for (; item != items && compare(item - bytes, item) > 0; item -= bytes)
      __swap_items(item - bytes, item, bytes);
  }
}

void *bsearch(const void *key, const void *items, unsigned long count, unsigned long bytes,
              int (*compare)(const void *, const void *)) {
  for (unsigned long low = 0, high = count; low < high;) {
    unsigned long middle = (low + high) / 2;
    char *item = (char *)items + middle * bytes;
    int order = compare(key, item);
    if (order == 0)
      return item;
    if (order < 0)
      high = middle;
    else
      low = middle + 1;
  }
  return 0;
}
