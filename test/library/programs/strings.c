#define _GNU_SOURCE
#include <assert.h>
#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define SAME(a, b) assert(strcmp(a, b) == 0)

/* Every alignment of both ends, since the width of each access depends on them. */
static void blocks(void) {
  for (int to = 0; to < 9; to += 1 + to / 2)
    for (int from = 0; from < 9; from += 1 + from / 2) {
      _Alignas(8) char block[24] = "abcdefghijklmnopqrstuvw";
      assert(memmove(block + to, block + from, 13) == block + to);
      for (int at = 0; at < 23; at++)
        assert(block[at] == 'a' + (at >= to && at < to + 13 ? at - to + from : at));
    }
  char block[16] = "0123456789";
  assert(memset(block + 1, 0x178, 0) == block + 1 && block[1] == '1');
  SAME(memset(block, 0x178, 9), "xxxxxxxxx9");
  assert(mempcpy(block, "abc", 3) == block + 3 && memccpy(block, "de:f", ':', 4) == block + 3);
  assert(!memccpy(block + 3, "gh", ':', 2));
  SAME(block, "de:ghxxxx9");
  assert(memchr(block, 'x', 10) == block + 5 && memrchr(block, 'x', 10) == block + 8);
  assert(!memchr(block, '9', 9) && !memrchr(block, '9', 9));
  assert(memmem(block, 10, "x9", 2) == block + 8 && !memmem(block, 9, "x9", 2));
  bcopy(block, block + 1, 2);
  bzero(block + 3, 1);
  assert(bcmp(block, "dde", 4) == 0);
  explicit_bzero(block, 2);
  assert(block[1] == 0 && block[2] == 'e');
}

static void comparisons(void) {
  _Alignas(8) char low[16] = "abcdefghij\x01z", high[16] = "abcdefghij\xff" "a";
  assert(memcmp(low, high, 16) < 0 && memcmp(high, low, 16) > 0 && memcmp(low, high, 10) == 0);
  low[0] = 'b';
  assert(memcmp(low, high, 16) > 0);
  assert(strcmp("ab", "abc") < 0 && strncmp("abd", "abc", 2) == 0 && strncmp("a", "b", 0) == 0);
  assert(strcasecmp("aBc", "AbC") == 0 && strcasecmp("_", "A") < 0 && !strncasecmp("aB1", "Ab2", 2));
}

static void copies(void) {
  char text[12] = "xxxxxxxxxxx";
  assert(stpncpy(text, "ab", 4) == text + 2 && text[3] == 0 && text[4] == 'x');
  assert(stpncpy(text, "abcdef", 3) == text + 3 && text[3] == 0);
  assert(stpcpy(text, "one") == text + 3);
  SAME(strncat(strcat(text, "two"), "three", 2), "onetwoth");
  SAME(strcpy(text, text + 6), "th");
  assert(strnlen(text, 1) == 1 && strnlen(text, 9) == 2);
  char *part = strndup("abcdef", 2), *whole = strndup("ab", 9);
  SAME(part, whole);
  free(part);
  free(whole);
}

static void searches(void) {
  const char *text = "a cat, A CAT";
  assert(strstr(text, "cat") == text + 2 && strstr(text, "") == text && !strstr(text, "CATS"));
  assert(strcasestr(text, ", a") == text + 5 && !strcasestr(text, "dog"));
  assert(strchr(text, 0) == text + 12 && strchrnul(text, 'z') == text + 12);
  assert(strspn(text, "ac ") == 4 && strcspn(text, ",T") == 5 && strcspn(text, "") == 12);
  assert(strpbrk(text, "Tt") == text + 4 && !strpbrk(text, "z"));
}

static void tokens(void) {
  char words[] = ",a,,bc;", fields[] = "a,,b", *rest = fields;
  SAME(strtok(words, ",;"), "a");
  SAME(strtok(NULL, ",;"), "bc");
  assert(!strtok(NULL, ",;") && !strtok(NULL, ",;"));
  SAME(strsep(&rest, ","), "a");
  SAME(strsep(&rest, ","), "");
  SAME(strsep(&rest, ","), "b");
  assert(!rest && !strsep(&rest, ","));
}

static void characters(void) {
  int (*const classes[])(int) = {isalnum, isalpha, isblank, iscntrl, isdigit, isgraph,
                                 islower, isprint, ispunct, isspace, isupper, isxdigit};
  const int sizes[] = {62, 52, 2, 33, 10, 94, 26, 95, 32, 6, 26, 22};
  for (int kind = 0; kind < 12; kind++) {
    int size = 0;
    for (int c = -1; c < 256; c++)
      size += classes[kind](c) != 0;
    assert(size == sizes[kind]);
  }
  assert(toupper('a') == 'A' && tolower('Z') == 'z' && tolower('[') == '[' && toascii(200) == 72);
  assert(ffs(0) == 0 && ffs(12) == 3 && ffsl(1L << 63) == 64);
}

int main(void) {
  blocks();
  comparisons();
  copies();
  searches();
  tokens();
  characters();
}
