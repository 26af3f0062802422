// The operators of `_Atomic(T)`, for a class that wraps one. It follows atomic-members.h.
#define __WORD (*(_Atomic(T) *)(__OBJECT))

[[__expand]] operator T() const volatile noexcept { return load(); }
T operator=(T value) __WRITES noexcept { return store(value), value; }
T operator++(int) __WRITES noexcept { return fetch_add(1); }
T operator--(int) __WRITES noexcept { return fetch_sub(1); }
T operator++() __WRITES noexcept { return ++__WORD; }
T operator--() __WRITES noexcept { return --__WORD; }
T operator+=(difference_type value) __WRITES noexcept { return __WORD += value; }
T operator-=(difference_type value) __WRITES noexcept { return __WORD -= value; }
T operator&=(T value) __WRITES noexcept { return fetch_and(value) & value; }
T operator|=(T value) __WRITES noexcept { return fetch_or(value) | value; }
T operator^=(T value) __WRITES noexcept { return fetch_xor(value) ^ value; }

#undef __WORD
#undef __OBJECT
#undef __WRITES
