// A pair of words under a seqlock, with no fence, for one writer. As a register it holds the same
// value in both words; a torn read gives -1.
int version, left, right;

//@ implements register.write
void write_pair(int value) {
  int before = load(&version, relaxed);
  store(&version, before + 1, relaxed);
  store(&left, value, relaxed);
  store(&right, value, relaxed);
  store(&version, before + 2, relaxed);
}

//@ implements register.read
int read_pair(void) {
  for (;;) {
    int before = load(&version, relaxed);
    int a = load(&left, relaxed), b = load(&right, relaxed);
    if (before % 2 == 0 && load(&version, relaxed) == before) return a == b ? a : -1;
  }
}
