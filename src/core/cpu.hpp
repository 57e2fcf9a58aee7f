#pragma once

namespace shrew {

/// Starts to load a cache line. Any address will do, since a prefetch cannot fault.
inline void prefetch_line(const void* address) {
  __builtin_prefetch(address);
  asm volatile("");  // GCC drops calls to a function that does nothing but prefetch.
}

#if defined(__x86_64__)
namespace detail {

template <class Loop>
[[gnu::target("popcnt,lzcnt,bmi,bmi2,avx2"), gnu::flatten]] void run_with_avx2(Loop& loop) {
  loop();
}

template <class Loop>
[[gnu::target("popcnt"), gnu::flatten]] void run_with_popcount(Loop& loop) {
  loop();
}

}  // namespace detail
#endif

/// Runs `loop`, and everything that can be inlined into it, compiled for this CPU's bit instructions.
/// Baseline x86-64 has no popcount, and choosing inside each rank query would cost more than the query.
template <class Loop>
void run_for_this_cpu(Loop&& loop) {
#if defined(__x86_64__)
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2")) return detail::run_with_avx2(loop);
  if (__builtin_cpu_supports("popcnt")) return detail::run_with_popcount(loop);
#endif
  loop();
}

}  // namespace shrew
