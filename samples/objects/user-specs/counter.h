// A counter with no synchronization at all. It loses increments, so the specification promises
// little: a call returns some number that is no smaller than the one before.
int spec_last;

int never_decreases(void) { return spec_last = choose(spec_last, 8); }

int count;

//@ implements never_decreases
int next(void) {
  int value = count + 1;
  count = value;
  return value;
}
