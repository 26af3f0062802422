// `unique_lock` or `shared_lock`, as `__LOCK` says. `__WAY` gives the name of the mutex's method.
template <class M> class __LOCK {
  M *__mutex = nullptr;
  bool __owns = false;

  void __require_free() { __fenceline_require(__mutex && !__owns, "this lock has no mutex, or holds it already"); }

public:
  using mutex_type = M;

  __LOCK() noexcept = default;
  explicit __LOCK(M &mutex) : __mutex(&mutex), __owns(true) { mutex.__WAY(lock)(); }
  __LOCK(M &mutex, defer_lock_t) noexcept : __mutex(&mutex) {}
  __LOCK(M &mutex, try_to_lock_t) : __mutex(&mutex), __owns(mutex.__WAY(try_lock)()) {}
  __LOCK(M &mutex, adopt_lock_t) : __mutex(&mutex), __owns(true) {}
  __LOCK(__LOCK &&other) noexcept { swap(other); }

  ~__LOCK() {
    if (__owns)
      __mutex->__WAY(unlock)();
  }

  __LOCK &operator=(__LOCK &&other) noexcept {
    __LOCK(std::move(other)).swap(*this);
    return *this;
  }

  void lock() {
    __require_free();
    __mutex->__WAY(lock)();
    __owns = true;
  }

  bool try_lock() {
    __require_free();
    return __owns = __mutex->__WAY(try_lock)();
  }

  void unlock() {
    __fenceline_require(__owns, "this unlocks a lock that holds no mutex");
    __mutex->__WAY(unlock)();
    __owns = false;
  }

  void swap(__LOCK &other) noexcept {
    std::swap(__mutex, other.__mutex);
    std::swap(__owns, other.__owns);
  }

  M *release() noexcept {
    __owns = false;
    return std::exchange(__mutex, nullptr);
  }

  M *mutex() const noexcept { return __mutex; }
  bool owns_lock() const noexcept { return __owns; }
  explicit operator bool() const noexcept { return __owns; }
};

template <class M, class... Tag> __LOCK(M &, Tag...) -> __LOCK<M>;

#undef __LOCK
#undef __WAY
