/* The part of <stdio.h> that prints into a string, which the program can then read. */
#pragma once

/* A deferred header is parsed ahead of all others, the predefined one included. */
typedef struct __va_argument *__builtin_va_list;

struct __sink {
  char *to;
  unsigned long room, length;
};

struct __conversion {
  _Bool isLeft, isLong;
  char padding;
  /* Of an integer argument that is not long. */
  int bytes;
  long width, precision;
};

static void __put(struct __sink *sink, char character, long count) {
  for (; count > 0; count--, sink->length++)
    if (sink->length + 1 < sink->room)
      sink->to[sink->length] = character;
}

static void __put_field(struct __sink *sink, struct __conversion *how, _Bool isNegative, long zeros,
                        const char *text, long length) {
  long spare = how->width - isNegative - zeros - length;
  if (how->padding == '0' && !how->isLeft && how->precision < 0 && spare > 0)
    zeros += spare, spare = 0;
  __put(sink, ' ', how->isLeft ? 0 : spare);
  __put(sink, '-', isNegative);
  __put(sink, '0', zeros);
  for (long at = 0; at < length; at++)
    __put(sink, text[at], 1);
  __put(sink, ' ', how->isLeft ? spare : 0);
}

static void __put_integer(struct __sink *sink, struct __conversion *how, char letter, long value) {
  _Bool isSigned = letter == 'd' || letter == 'i';
  int unused = how->isLong ? 0 : 64 - 8 * how->bytes;
  unsigned long shifted = (unsigned long)value << unused;
  value = isSigned ? (long)shifted >> unused : (long)(shifted >> unused);
  _Bool isNegative = isSigned && value < 0;
  unsigned base = letter == 'o' ? 8 : (letter | 32) == 'x' ? 16 : 10;
  const char *numerals = letter == 'X' ? "0123456789ABCDEF" : "0123456789abcdef";
  char digits[22];
  long count = 0;
  for (unsigned long rest = isNegative ? -value : value; rest; rest /= base)
    digits[21 - count++] = numerals[rest % base];
  long least = how->precision < 0 ? 1 : how->precision;
  __put_field(sink, how, isNegative, least > count ? least - count : 0, digits + 22 - count, count);
}

static long __count_at(const char **at, __builtin_va_list *args) {
  if (**at == '*')
    return ++*at, __builtin_va_arg(*args, int);
  long count = 0;
  for (; **at >= '0' && **at <= '9'; ++*at)
    count = 10 * count + **at - '0';
  return count;
}

/* Leaves `at` on the conversion's letter. */
static struct __conversion __read_conversion(const char **at, __builtin_va_list *args) {
  struct __conversion how = {.padding = ' ', .bytes = 4, .precision = -1};
  for (; **at == '-' || **at == '0'; ++*at)
    **at == '-' ? how.isLeft = 1 : (how.padding = '0');
  how.width = __count_at(at, args);
  if (how.width < 0)
    how.isLeft = 1, how.width = -how.width;
  if (**at == '.')
    ++*at, how.precision = __count_at(at, args);
  for (; **at == 'h'; ++*at)
    how.bytes /= 2;
  for (; **at == 'l' || **at == 'z' || **at == 'j' || **at == 't'; ++*at)
    how.isLong = 1;
  return how;
}

int vsnprintf(char *to, unsigned long room, const char *format, __builtin_va_list args) {
  struct __sink sink = {to, room, 0};
  for (const char *at = format; *at; at++) {
    if (*at != '%' || *++at == '%') {
      __put(&sink, *at, 1);
      continue;
    }
    struct __conversion how = __read_conversion(&at, &args);
    char letter = *at;
    if (letter == 's' && !how.isLong) {
      const char *text = __builtin_va_arg(args, const char *);
      long length = 0;
      while (length != how.precision && text[length])
        length++;
      __put_field(&sink, &how, 0, 0, text, length);
    } else if (letter == 'c' && !how.isLong) {
      char character = __builtin_va_arg(args, int);
      __put_field(&sink, &how, 0, 0, &character, 1);
    } else if (letter == 'd' || letter == 'i' || letter == 'u' || letter == 'o' || (letter | 32) == 'x') {
      long value = how.isLong ? __builtin_va_arg(args, long) : __builtin_va_arg(args, int);
      __put_integer(&sink, &how, letter, value);
    } else {
      __fenceline_unsupported("only integers, `%c` and `%s`, with the flags `-` and `0`, can be printed into a string");
    }
  }
  if (room > 0)
    to[sink.length < room ? sink.length : room - 1] = 0;
  return sink.length;
}

int vsprintf(char *to, const char *format, __builtin_va_list args) {
  return vsnprintf(to, 1UL << 40, format, args);
}

int snprintf(char *to, unsigned long room, const char *format, ...) {
  __builtin_va_list args;
  __builtin_va_start(args, format);
  return vsnprintf(to, room, format, args);
}

int sprintf(char *to, const char *format, ...) {
  __builtin_va_list args;
  __builtin_va_start(args, format);
  return vsprintf(to, format, args);
}
