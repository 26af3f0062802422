// What `std::atomic` and `std::atomic_ref` share. `__OBJECT` is the address of the atomic object,
// and `__WRITES` is how a method that changes it is qualified.
using value_type = T;
using difference_type = conditional_t<is_pointer_v<T>, ptrdiff_t, T>;
static constexpr bool is_always_lock_free = sizeof(T) <= 8;

[[__expand]] bool is_lock_free() const volatile noexcept { return sizeof(T) <= 8; }

[[__expand]] T load(memory_order order = memory_order_seq_cst) const volatile noexcept {
  return __atomic_load_n(__OBJECT, order);
}

[[__expand]] void store(T value, memory_order order = memory_order_seq_cst) __WRITES noexcept {
  return __atomic_store_n(__OBJECT, value, order);
}

#define __UPDATE(name, Operand, builtin) \
  [[__expand]] T name(Operand value, memory_order order = memory_order_seq_cst) __WRITES noexcept { \
    return builtin(__OBJECT, value, order); \
  }

__UPDATE(exchange, T, __atomic_exchange_n)
__UPDATE(fetch_add, difference_type, __fenceline_fetch_add)
__UPDATE(fetch_sub, difference_type, __fenceline_fetch_sub)
__UPDATE(fetch_and, T, __atomic_fetch_and)
__UPDATE(fetch_or, T, __atomic_fetch_or)
__UPDATE(fetch_xor, T, __atomic_fetch_xor)

#define __COMPARE_EXCHANGE(name, isWeak) \
  [[__expand]] bool name(T &expected, T desired, memory_order success, memory_order failure) __WRITES noexcept { \
    return __atomic_compare_exchange_n(__OBJECT, __builtin_addressof(expected), desired, isWeak, success, failure); \
  } \
  [[__expand]] bool name(T &expected, T desired, memory_order order = memory_order_seq_cst) __WRITES noexcept { \
    return __atomic_compare_exchange_n( \
        __OBJECT, __builtin_addressof(expected), desired, isWeak, order, \
        order == memory_order_acq_rel ? memory_order_acquire \
        : order == memory_order_release ? memory_order_relaxed : order); \
  }

__COMPARE_EXCHANGE(compare_exchange_weak, 1)
__COMPARE_EXCHANGE(compare_exchange_strong, 0)

// `wait` is not modelled, so there is nobody to wake.
void notify_one() __WRITES noexcept {}
void notify_all() __WRITES noexcept {}

#undef __UPDATE
#undef __COMPARE_EXCHANGE
