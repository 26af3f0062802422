#include <assert.h>
#include <stddef.h>
#include <stdint.h>

struct point { int x, y; };
struct box { char tag; struct point corners[2]; union { long whole; struct { short low, high; }; }; };
struct flags { char before; unsigned a : 3; int b : 5; _Bool c : 1; unsigned long wide : 40; char after; };
struct __attribute__((packed)) tight { char c; unsigned n : 30; unsigned m : 10; };
struct list { struct list *next; int length; int items[]; };
enum colour { RED, GREEN = 5, BLUE, LAST = BLUE * 2 };

#define container_of(p, type, member) ((type *)((char *)(p) - offsetof(type, member)))

struct box fixed = {'b', {{1, 2}, [1].y = 4}, .low = 7};
struct flags preset = {.b = -3, .wide = 1UL << 39, .after = 9};
int table[] = {[2] = 5, 6, [0 ... 1] = 1};
int grid[2][3] = {1, 2, 3, 4};
char word[] = "hi" "\x21\n", padded[6] = {"ab"};
const char *names[] = {"zero", "one"};
int *inside = &table[3], *literal = (int[]){8, 9};
struct list ring = {&ring, 1};
const int four = 2 + 2;
int sized[sizeof(struct point) / 2];

static struct point swapped(struct point p) { p = (struct point){p.y, p.x}; return p; }
static struct box relabel(struct box b, char tag) { b.tag = tag; return b; }

static void statics(void) {
  assert(fixed.corners[0].y == 2 && fixed.corners[1].x == 0 && fixed.corners[1].y == 4);
  assert(fixed.low == 7 && fixed.high == 0);
  assert(preset.a == 0 && preset.b == -3 && preset.wide == 1UL << 39 && preset.after == 9);
  assert(sizeof table == 16 && table[1] == 1 && *inside == 6 && literal[1] == 9);
  assert(grid[1][0] == 4 && grid[1][2] == 0 && 1 [grid[0]] == 2);
  assert(sizeof word == 5 && word[2] == '!' && padded[1] == 'b' && padded[5] == 0);
  assert(names[1][2] == 'e' && ring.next->next == &ring && four == 4 && sizeof sized == 16);
  assert(LAST == 12 && sizeof(enum colour) == 4 && sizeof(struct list) == 16);
}

static void by_value(void) {
  struct point p = {1, 2}, q = swapped(p);
  assert(p.x == 1 && q.x == 2 && swapped(q).y == 2);
  struct box b = relabel(fixed, 'z');
  assert(b.tag == 'z' && fixed.tag == 'b' && b.low == 7 && relabel(b, 0).corners[1].y == 4);
  p = q.x ? q : p;
  assert(p.x == 2 && container_of(&b.corners[1], struct box, corners[1]) == &b);
  struct box again = {.corners[0].x = 5, .corners[0] = {.y = 6}, .corners[1] = p};
  assert(again.corners[0].x == 0 && again.corners[0].y == 6 && again.corners[1].y == 1);
  assert(&b.corners[1] - b.corners == 1 && b.corners - &b.corners[1] == -1);
}

static void bit_fields(void) {
  struct flags f = {1, 7, -16, 2, 5, 2};
  assert(f.a == 7 && f.b == -16 && f.c == 1 && f.wide == 5 && f.a - 8 < 0);
  f.a++;
  f.c += 1;
  assert((f.b = 17) == -15 && f.a == 0 && f.c == 1 && f.before == 1 && f.after == 2);
  struct flags copy = f;
  assert(copy.b-- == -15 && copy.b == -16 && copy.wide == 5);
  struct tight t = {0};
  t.n = 0x2aaaaaaa;
  t.m = 0x3ff;
  assert(sizeof t == 6 && t.n == 0x2aaaaaaa && t.m == 0x3ff && t.c == 0);
}

static int sum_rows(int rows, int columns, int cells[rows][columns]) {
  int sum = 0;
  for (int r = 0; r < rows; r++) sum += cells[r][columns - 1];
  return sum;
}

static void variable_length(int n) {
  int cells[n][n + 1];
  n = 0;
  assert(sizeof cells == 24 && sizeof cells[0] == 12 && sizeof(char[n + 5]) == 5);
  for (int i = 0; i < 6; i++) cells[i / 3][i % 3] = i;
  assert(sum_rows(2, 3, cells) == 7);
}

static void punning(void) {
  union { uint64_t whole; uint32_t halves[2]; uint8_t bytes[8]; } u = {0x1122334455667788};
  assert(u.halves[1] == 0x11223344 && u.bytes[1] == 0x77);
  u.bytes[0] = 0;
  assert(u.whole == 0x1122334455667700);
  struct point *tagged = (struct point *)((uintptr_t)fixed.corners | 1 | 1UL << 63);
  assert(((struct point *)((uintptr_t)tagged << 1 >> 1 & ~3UL))->y == 2);
}

int main(void) {
  statics();
  by_value();
  bit_fields();
  variable_length(2);
  punning();
}
