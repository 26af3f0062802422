// An append-only log in persistent memory. An entry must be durable before the count covers it.
//
// Expect: holds
// With BUG=1: missing-flush -- the entry is never written back
#include <cassert>
#include <cstddef>
#include <immintrin.h>

//@ model px86

template <class T, std::size_t capacity> class Log {
  alignas(64) T entries[capacity];
  alignas(64) std::size_t count;

public:
  void append(const T &value) {
    T &entry = entries[count];
    entry = value;
#if BUG != 1
    _mm_clwb(&entry);
    _mm_sfence();
#endif
    count++;
  }

  template <class F> void forEach(F visit) const {
    for (std::size_t at = 0; at < count; at++)
      visit(entries[at]);
  }
};

Log<long, 4> journal;

//@ thread
void writer() {
  journal.append(7);
  journal.append(8);
}

//@ recovery
void recover() {
  journal.forEach([](long entry) { assert(entry != 0); });
}
