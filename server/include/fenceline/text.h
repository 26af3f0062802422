/* The less common part of <string.h>. */
#pragma once

static unsigned long __span(const char *text, const char *set, _Bool isInside) {
  unsigned long length = 0;
  while (text[length] && !strchr(set, text[length]) != isInside)
    length++;
  return length;
}

unsigned long strspn(const char *text, const char *set) { return __span(text, set, 1); }
unsigned long strcspn(const char *text, const char *set) { return __span(text, set, 0); }

char *strpbrk(const char *text, const char *set) {
  text += strcspn(text, set);
  return *text ? (char *)text : 0;
}

char *strstr(const char *text, const char *part) {
  for (unsigned long length = strlen(part); strncmp(text, part, length) != 0; text++)
    if (!*text)
      return 0;
  return (char *)text;
}

char *strncat(char *to, const char *from, unsigned long most) {
  unsigned long length = strnlen(from, most);
  strncpy(to + strlen(to), from, length)[length] = 0;
  return to;
}

char *strndup(const char *text, unsigned long most) {
  return strncat(calloc(strnlen(text, most) + 1, 1), text, most);
}

char *stpcpy(char *to, const char *from) { return to + __copy_text(to, from, 1UL << 40); }

char *stpncpy(char *to, const char *from, unsigned long count) {
  return strncpy(to, from, count) + strnlen(from, count);
}

unsigned long strlcpy(char *to, const char *from, unsigned long room) {
  if (room > 0)
    to[__copy_text(to, from, room - 1)] = 0;
  return strlen(from);
}

unsigned long strlcat(char *to, const char *from, unsigned long room) {
  unsigned long kept = strnlen(to, room);
  return kept + strlcpy(to + kept, from, room - kept);
}

char *strchrnul(const char *text, int wanted) {
  while (*text && *text != (char)wanted)
    text++;
  return (char *)text;
}

static int __lower(unsigned char c) { return c >= 'A' && c <= 'Z' ? c + 32 : c; }

int strncasecmp(const char *left, const char *right, unsigned long most) {
  for (unsigned long at = 0; at < most; at++) {
    int a = __lower(left[at]), b = __lower(right[at]);
    if (a != b || a == 0)
      return a - b;
  }
  return 0;
}

int strcasecmp(const char *left, const char *right) { return strncasecmp(left, right, 1UL << 40); }

char *strcasestr(const char *text, const char *part) {
  for (unsigned long length = strlen(part); strncasecmp(text, part, length) != 0; text++)
    if (!*text)
      return 0;
  return (char *)text;
}

char *strsep(char **rest, const char *separators) {
  char *start = *rest, *end = start ? strpbrk(start, separators) : 0;
  if (end)
    *end++ = 0;
  *rest = end;
  return start;
}

char *strtok_r(char *text, const char *separators, char **rest) {
  char *start = text ? text : *rest;
  start += strspn(start, separators);
  char *end = start + strcspn(start, separators);
  *rest = *end ? end + 1 : end;
  if (end == start)
    return 0;
  if (*end)
    *end = 0;
  return start;
}

char *__token_rest;
char *strtok(char *text, const char *separators) { return strtok_r(text, separators, &__token_rest); }

void *memccpy(void *to, const void *from, int last, unsigned long count) {
  const char *found = memchr(from, last, count);
  unsigned long bytes = found ? found + 1 - (const char *)from : count;
  memcpy(to, from, bytes);
  return found ? to + bytes : 0;
}

void *memrchr(const void *block, int byte, unsigned long count) {
  while (count-- > 0)
    if (((unsigned char *)block)[count] == (unsigned char)byte)
      return (void *)block + count;
  return 0;
}

void *memmem(const void *block, unsigned long bytes, const void *part, unsigned long length) {
  for (unsigned long at = 0; at + length <= bytes; at++)
    if (memcmp(block + at, part, length) == 0)
      return (void *)block + at;
  return 0;
}

void *mempcpy(void *to, const void *from, unsigned long count) { return memcpy(to, from, count) + count; }
void bcopy(const void *from, void *to, unsigned long count) { memmove(to, from, count); }
int bcmp(const void *left, const void *right, unsigned long count) { return memcmp(left, right, count); }
void explicit_bzero(void *to, unsigned long count) { memset(to, 0, count); }

int ffsl(long bits) {
  int position = bits != 0;
  for (; bits && !(bits & 1); bits >>= 1)
    position++;
  return position;
}

int ffsll(long long bits) { return ffsl(bits); }
int ffs(int bits) { return ffsl(bits); }
