#include <assert.h>
#include <stdarg.h>
#include <stddef.h>

struct pair { char tag; long value; };

static double add_up(const char *kinds, va_list list) {
  double sum = 0;
  for (; *kinds; kinds++) {
    if (*kinds == 'i')
      sum += va_arg(list, int);
    else if (*kinds == 'd')
      sum += va_arg(list, double);
    else if (*kinds == 'p')
      sum += *va_arg(list, long *);
    else
      sum += va_arg(list, struct pair).value;
  }
  return sum;
}

static double twice(const char *kinds, ...) {
  va_list list, again;
  va_start(list, kinds);
  va_copy(again, list);
  double sum = add_up(kinds, list) + add_up(kinds, again);
  va_end(list);
  va_end(again);
  return sum;
}

static const char *next_text(va_list *list) { return va_arg(*list, const char *); }

static int count_texts(struct pair start, ...) {
  va_list list;
  va_start(list, start);
  int count = start.value;
  while (next_text(&list))
    count++;
  va_end(list);
  return count;
}

int main(void) {
  long seven = 7;
  char small = -3;
  assert(twice("") == 0);
  assert(twice("idps", small, 0.5f, &seven, (struct pair){'a', 10}) == 29);
  assert(twice("d", twice("i", 1)) == 4);
  int (*through)(struct pair, ...) = count_texts;
  for (int i = 0; i < 3; i++)
    assert(through((struct pair){0, i}, "a", "b", NULL) == i + 2);
}
