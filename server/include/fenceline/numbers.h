/* The part of <stdlib.h> that reads numbers. */
#pragma once

static int __digit(char character) {
  char lower = character | 32;
  if (character >= '0' && character <= '9')
    return character - '0';
  return lower >= 'a' && lower <= 'z' ? lower - 'a' + 10 : 36;
}

unsigned long strtoul(const char *text, char **end, int base) {
  const char *at = text;
  while (*at == ' ' || (*at >= '\t' && *at <= '\r'))
    at++;
  int isNegative = *at == '-';
  at += isNegative || *at == '+';
  if ((base == 0 || base == 16) && at[0] == '0' && (at[1] | 32) == 'x' && __digit(at[2]) < 16)
    at += 2, base = 16;
  else if (base == 0)
    base = *at == '0' ? 8 : 10;
  unsigned long value = 0;
  for (; __digit(*at) < base; text = ++at) {
    if (value > (0x7fffffffffffffffUL - __digit(*at)) / base)
      __fenceline_unsupported("reading a number of more than 63 bits is not modelled");
    value = value * base + __digit(*at);
  }
  if (end)
    *end = (char *)text;
  return isNegative ? -value : value;
}

unsigned long long strtoull(const char *text, char **end, int base) { return strtoul(text, end, base); }
long strtol(const char *text, char **end, int base) { return strtoul(text, end, base); }
long long strtoll(const char *text, char **end, int base) { return strtoul(text, end, base); }
int atoi(const char *text) { return strtoul(text, 0, 10); }
long atol(const char *text) { return strtoul(text, 0, 10); }
long long atoll(const char *text) { return strtoul(text, 0, 10); }
