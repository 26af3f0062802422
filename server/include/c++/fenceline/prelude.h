// Read before every C++ file: what the language itself needs of its library.
#undef __STDC_VERSION__
#define __cplusplus 202002L
#define __GNUG__ 12
#define __cpp_aligned_new 201606L
#define __cpp_if_constexpr 201606L
#define __cpp_inline_variables 201606L
#define __STDCPP_DEFAULT_NEW_ALIGNMENT__ 16UL

namespace std {
using size_t = unsigned long;
using ptrdiff_t = long;
using nullptr_t = decltype(nullptr);
enum class align_val_t : size_t {};
struct nothrow_t {};
inline constexpr nothrow_t nothrow{};

template <class T> class initializer_list {
  const T *__first = nullptr;
  size_t __count = 0;

public:
  using value_type = T;
  const T *begin() const noexcept { return __first; }
  const T *end() const noexcept { return __first + __count; }
  size_t size() const noexcept { return __count; }
};

// The objects to end, the latest first. Being relaxed, the list orders nothing between threads.
struct __exit_entry {
  _Atomic(void (*)()) run;
  _Atomic(__exit_entry *) next;
};

inline _Atomic(__exit_entry *) __exits;
inline thread_local _Atomic(__exit_entry *) __thread_exits;

inline void __push_exit(_Atomic(__exit_entry *) *list, __exit_entry *entry, void (*run)()) {
  __atomic_store_n(&entry->run, run, __ATOMIC_RELAXED);
  __atomic_store_n(&entry->next, __atomic_exchange_n(list, entry, __ATOMIC_RELAXED), __ATOMIC_RELAXED);
}

inline void __run_list(_Atomic(__exit_entry *) *list) {
  while (__exit_entry *entry = __atomic_load_n(list, __ATOMIC_RELAXED)) {
    __atomic_store_n(list, __atomic_load_n(&entry->next, __ATOMIC_RELAXED), __ATOMIC_RELAXED);
    void (*run)() = __atomic_load_n(&entry->run, __ATOMIC_RELAXED);
    __fenceline_require(run, "the program ends while another thread makes a static object");
    run();
  }
}

inline void __run_exits() { __run_list(&__exits); }
inline void __run_thread_exits() { __run_list(&__thread_exits); }
inline void __at_exit(__exit_entry *entry, void (*run)()) { __push_exit(&__exits, entry, run); }

inline void __leave_thread(size_t result) {
  __run_thread_exits();
  __fenceline_exit_thread(result);
}

inline void __at_thread_exit(__exit_entry *entry, void (*run)()) {
  __push_exit(&__thread_exits, entry, run);
  __fenceline_at_thread_exit(&__leave_thread);
}

enum { __UNMADE, __BEING_MADE, __MADE };

// True in the one thread that is to make the object. The others wait until it has. As in compiled
// code, a made object costs only a load: on x86 a compare-exchange would be a fence.
inline bool __guard_acquire(int *guard) {
  int seen = __atomic_load_n(guard, __ATOMIC_ACQUIRE);
  if (seen == __UNMADE && __atomic_compare_exchange_n(guard, &seen, __BEING_MADE, 0, __ATOMIC_ACQUIRE, __ATOMIC_ACQUIRE))
    return true;
  while (seen != __MADE)
    seen = __atomic_load_n(guard, __ATOMIC_ACQUIRE);
  return false;
}

inline void __guard_release(int *guard) { __atomic_store_n(guard, __MADE, __ATOMIC_RELEASE); }
} // namespace std

#define __ALLOCATION_FUNCTIONS(new, delete) \
  [[__expand]] void *operator new(std::size_t bytes) { return __fenceline_malloc(bytes); } \
  [[__expand]] void *operator new(std::size_t bytes, const std::nothrow_t &) noexcept { \
    return __fenceline_malloc(bytes); \
  } \
  [[__expand]] void *operator new(std::size_t bytes, std::align_val_t align) { \
    return __fenceline_aligned_alloc(align, bytes); \
  } \
  [[__expand]] void *operator new(std::size_t bytes, std::align_val_t align, const std::nothrow_t &) noexcept { \
    return __fenceline_aligned_alloc(align, bytes); \
  } \
  [[__expand]] void *operator new(std::size_t, void *place) noexcept { return place; } \
  [[__expand]] void operator delete(void *block) noexcept { return __fenceline_free(block); } \
  [[__expand]] void operator delete(void *block, std::size_t) noexcept { return __fenceline_free(block); } \
  [[__expand]] void operator delete(void *block, std::align_val_t) noexcept { return __fenceline_free(block); } \
  [[__expand]] void operator delete(void *block, std::size_t, std::align_val_t) noexcept { \
    return __fenceline_free(block); \
  }

__ALLOCATION_FUNCTIONS(new, delete)
__ALLOCATION_FUNCTIONS(new[], delete[])
#undef __ALLOCATION_FUNCTIONS
