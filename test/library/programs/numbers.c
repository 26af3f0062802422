#include <assert.h>
#include <errno.h>
#include <inttypes.h>
#include <iso646.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#if BYTE_ORDER != LITTLE_ENDIAN || __BYTE_ORDER == __BIG_ENDIAN || __WORDSIZE != 64
#error "the wrong machine"
#endif

static void prints(const char *expected, const char *format, ...) {
  char text[48];
  va_list args;
  va_start(args, format);
  assert(vsnprintf(text, sizeof text, format, args) == strlen(expected));
  va_end(args);
  assert(strcmp(text, expected) == 0);
}

static void printing(void) {
  prints("-7 4294967289 ff FF 17 %", "%d %u %x %X %o %%", -7, -7, 255, 255, 15);
  prints("[  -5|-5  |-005|  007|]", "[%4d|%-4d|%04d|%05.3d|%.0d]", -5, -5, -5, 7, 0);
  prints("-9223372036854775808 -1 65535", "%" PRId64 " %hhd %hu", INT64_MIN, 255, -1);
  prints("[ab|  c|d  |x ]", "[%.2s|%*s|%*c|%-2.*s]", "abc", 3, "c", -3, 'd', 1, "xy");
  char text[8] = "xxxxxxx";
  assert(snprintf(text, 4, "%zu", (size_t)123456) == 6 && !strcmp(text, "123") && text[4] == 'x');
  assert(snprintf(NULL, 0, "%s", "ab") == 2 && sprintf(text, "t%d", 1) == 2 && !strcmp(text, "t1"));
}

static void reading(void) {
  const char *text = " -0x1Fg";
  char *end;
  assert(strtol(text, &end, 0) == -31 && end == text + 6);
  assert(strtol(text, &end, 10) == 0 && end == text + 3);
  assert(strtoul(text + 6, &end, 16) == 0 && end == text + 6);
  assert(strtoul("017", NULL, 0) == 15 && strtoull("-1", NULL, 10) == ULLONG_MAX);
  assert(atoi("+12a") == 12 && atol("") == 0 && atoll("9223372036854775807") == LLONG_MAX);
}

struct pair {
  short key, value, unused;
};

static int by_key(const void *a, const void *b) {
  return ((struct pair *)a)->key - ((struct pair *)b)->key;
}

static void sorting(void) {
  struct pair pairs[] = {{3, 30}, {1, 10}, {4, 40}, {2, 20}}, absent = {5};
  qsort(pairs, 4, sizeof *pairs, by_key);
  for (int at = 0; at < 4; at++) {
    struct pair wanted = {at + 1};
    assert(pairs[at].value == 10 * wanted.key);
    assert(bsearch(&wanted, pairs, 4, sizeof *pairs, by_key) == pairs + at);
  }
  assert(!bsearch(&absent, pairs, 4, sizeof *pairs, by_key));
}

int main(void) {
  printing();
  reading();
  sorting();
  assert(div(-7, 2).quot == -3 && ldiv(-7, 2).rem == -1 && lldiv(7, -2).rem == 1 && labs(-3) == 3);
  assert(htobe32(0x01020304) == 0x04030201 && be16toh(0x0102) == 0x0201 && le16toh(0x10002) == 2);
  assert(INT_FAST16_MAX == (int_fast16_t)(UINT_FAST16_MAX >> 1) and not(1 bitand 2));
  assert(ENAMETOOLONG == 36 && EOWNERDEAD == 130 && EWOULDBLOCK == EAGAIN);
}
