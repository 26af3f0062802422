#include <assert.h>

static int trace;
static void note(int *digit) { trace = 10 * trace + *digit; }
#define NOTED(name, digit) int name __attribute__((cleanup(note))) = digit

static int leave(int how) {
  NOTED(outer, 1);
  for (int i = 0; i < 2; i++) {
    NOTED(inner, 2 + i);
    if (how == 0)
      continue;
    if (how == 1)
      break;
    if (how == 2)
      goto out;
    return trace + inner;
  }
out:
  return ({ NOTED(last, 9); trace; });
}

static void cleanups(void) {
  static const int results[] = {23, 2, 2, 2}, traces[] = {2391, 291, 291, 21};
  for (int how = 0; how < 4; how++) {
    trace = 0;
    assert(leave(how) == results[how] && trace == traces[how]);
  }
}

static int interpret(const char *code) {
  static void *const steps[] = {&&stop, &&add, &&twice};
  static const int offsets[] = {0, &&add - &&stop};
  int value = 0;
  goto *steps[(int)*code++];
add:
  value += 3;
  goto *steps[(int)*code++];
twice:
  value *= 2;
  goto *(&&stop + offsets[(int)*code++]);
stop:
  return value;
}

#define FIRST_ZERO(array) ({  \
  __label__ found;            \
  int at = 0;                 \
  for (;; at++)               \
    if (array[at] == 0)       \
      goto found;             \
  found: at; })

static double old_style(narrow, single, text, plain)
  char narrow, *text;
  float single;
{
  return narrow + single + *text + plain;
}

static int started;
__attribute__((constructor)) static void second(void) { started = 10 * started + 2; }
static void first(void) __attribute__((constructor(200)));
static void first(void) { started = 1; }
__attribute__((destructor)) static void finish(void) { assert(started == -1); }

int shared = 4;
extern int same __attribute__((alias("shared")));
int answer(void) __attribute__((weak, alias("usual_answer")));
int usual_answer(void) { return 42; }
extern void absent(void) __attribute__((weak));
extern int missing;
#pragma weak missing
int renamed(void) __asm__("usual_answer");
unsigned long length(const char *) __asm__("strlen");
extern int printf(const char *, ...);

typedef unsigned byte __attribute__((mode(QI)));
typedef int __attribute__((__mode__(__TI__))) widest;
union number { int whole; double real; };

struct pair { int a, b; };
union handle { struct pair pair; long whole; };
struct table { int count; struct pair rows[]; } table = {2, {{1, 2}, [2].b = 6}};
struct label { char kind, text[]; };

static void aggregates(void) {
  static struct label label = {'k', "name"};
  static struct table bare = {1, 7, 8};
  assert(((union handle)table.rows[0]).pair.b == 2);
  assert(sizeof table == sizeof(int) && table.rows[1].a == 0 && table.rows[2].b == 6);
  assert(label.text[3] == 'e' && label.text[4] == 0 && bare.rows[0].b == 8);
}

#define VALUE 1
#pragma push_macro("VALUE")
#undef VALUE
#define VALUE 2
enum { INNER = VALUE };
#pragma pop_macro("VALUE")

static void builtins(void) {
  char text[8];
  __builtin_memset(text, 0, sizeof text);
  __builtin_memcpy(text, "abc", 3);
  assert(__builtin_strlen(text) == 3 && length(text) == 3);
  unsigned sum;
  assert(__builtin_uadd_overflow(-1, 2, &sum) && sum == 1);
  assert(__builtin_mul_overflow_p(200, 2, (byte)0) && !__builtin_add_overflow_p(1, 2, 0));
  assert(__builtin_clrsb(-1) == 31 && __builtin_clrsb(1) == 30);
  assert((__UINT16_TYPE__)-1 == 2 * __SHRT_MAX__ + 1);
}

int main(void) {
  assert(started == 12);
  cleanups();
  assert(interpret("\1\2\1\2\0") == 18);
  int array[] = {1, 2, 0};
  assert(FIRST_ZERO(array) + FIRST_ZERO((array + 1)) == 3);
  assert(old_style(257, 0.5f, "\2", 4) == 7.5);
  assert(&same == &shared && answer() == 42 && renamed() == 42 && !absent && !&missing);
  assert(sizeof(byte) == 1 && (byte)-1 > 0 && sizeof(widest) == 16);
  assert(((union number)1.5).real == 1.5 && INNER == 2 && VALUE == 1);
  struct { int a, b[2]; } old = {b: {[1] 5}, a: 4};
  assert(old.a == 4 && old.b[1] == 5);
  aggregates();
  builtins();
  printf("");
  started = -1;
}
