// As in C++23: the names of <atomic>, outside `std`.
#pragma once
#include <atomic>

using std::memory_order, std::memory_order_relaxed, std::memory_order_consume,
    std::memory_order_acquire, std::memory_order_release, std::memory_order_acq_rel,
    std::memory_order_seq_cst, std::atomic_flag, std::atomic_bool, std::atomic_char,
    std::atomic_schar, std::atomic_uchar, std::atomic_short, std::atomic_ushort, std::atomic_int,
    std::atomic_uint, std::atomic_long, std::atomic_ulong, std::atomic_llong, std::atomic_ullong,
    std::atomic_size_t, std::atomic_ptrdiff_t, std::atomic_intptr_t, std::atomic_uintptr_t,
    std::atomic_intmax_t, std::atomic_uintmax_t, std::atomic_int8_t, std::atomic_int16_t,
    std::atomic_int32_t, std::atomic_int64_t, std::atomic_int_least8_t, std::atomic_int_least16_t,
    std::atomic_int_least32_t, std::atomic_int_least64_t, std::atomic_int_fast8_t,
    std::atomic_int_fast16_t, std::atomic_int_fast32_t, std::atomic_int_fast64_t,
    std::atomic_uint8_t, std::atomic_uint16_t, std::atomic_uint32_t, std::atomic_uint64_t,
    std::atomic_uint_least8_t, std::atomic_uint_least16_t, std::atomic_uint_least32_t,
    std::atomic_uint_least64_t, std::atomic_uint_fast8_t, std::atomic_uint_fast16_t,
    std::atomic_uint_fast32_t, std::atomic_uint_fast64_t, std::atomic_init,
    std::atomic_is_lock_free, std::atomic_thread_fence, std::atomic_signal_fence, std::atomic_load,
    std::atomic_load_explicit, std::atomic_store, std::atomic_store_explicit, std::atomic_exchange,
    std::atomic_exchange_explicit, std::atomic_fetch_add, std::atomic_fetch_add_explicit,
    std::atomic_fetch_sub, std::atomic_fetch_sub_explicit, std::atomic_fetch_and,
    std::atomic_fetch_and_explicit, std::atomic_fetch_or, std::atomic_fetch_or_explicit,
    std::atomic_fetch_xor, std::atomic_fetch_xor_explicit, std::atomic_compare_exchange_weak,
    std::atomic_compare_exchange_weak_explicit, std::atomic_compare_exchange_strong,
    std::atomic_compare_exchange_strong_explicit, std::atomic_flag_test_and_set,
    std::atomic_flag_test_and_set_explicit, std::atomic_flag_clear, std::atomic_flag_clear_explicit;
